// Interval timers, POSIX timers and timerfds. The kernel's own are never armed.

#include <sys/ioctl.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "robot/tracer/call_table.hpp"

namespace covey {
namespace {

siginfo_t timer_signal(int signal, int id, sigval value) {
  siginfo_t details{};
  details.si_signo = signal;
  details.si_code = SI_TIMER;
  details.si_timerid = id;
  details.si_value = value;
  return details;
}

/// Sets a timer from the setting at `wanted`, and writes the old one to `before`.
long change_timer(Machine& machine, Thread& thread, Timer& timer, bool is_absolute, Address wanted,
                  Address before) {
  const itimerspec old = timer.get(machine.clock);
  const std::optional<itimerspec> setting = thread.read<itimerspec>(wanted);
  if (!setting || !timer.set(*setting, is_absolute, machine.clock)) {
    return setting ? -EINVAL : -EFAULT;
  }
  return thread.write_if_asked(before, old);
}

Timer& interval_timer(Machine& machine, const Thread& thread) {
  Timer& timer = machine.timers.add({thread.process->id, Timers::Kind::interval, 0});
  timer.on_expiry = [&machine, process = thread.process->id](Timer&, std::uint64_t) {
    machine.send_signal(process, 0, timer_signal(SIGALRM, 0, {}));
    return true;
  };
  return timer;
}

Decision on_alarm(Machine& machine, Thread& thread, Call& call) {
  Timer& timer = interval_timer(machine, thread);
  const timespec left = timer.get(machine.clock).it_value;
  timer.set({.it_value = {static_cast<unsigned>(call[0])}}, false, machine.clock);
  const bool rounds_up =
      left.tv_nsec >= ClockPage::second / 2 || (left.tv_sec == 0 && left.tv_nsec > 0);
  return Decision::answer(left.tv_sec + (rounds_up ? 1 : 0));
}

Decision on_itimer(Machine& machine, Thread& thread, Call& call) {
  const bool sets = call.number == SYS_setitimer;
  const itimerval wanted =
      sets ? thread.read<itimerval>(call[1]).value_or(itimerval{}) : itimerval{};
  if (call.integer(0) != ITIMER_REAL) {
    return timerisset(&wanted.it_value) ? run_unrepeatable(machine, call, " on CPU time")
                                        : Decision::run();
  }
  Timer& timer = interval_timer(machine, thread);
  const itimerspec old = timer.get(machine.clock);
  const auto exact = [](timeval time) { return timespec{time.tv_sec, time.tv_usec * 1000}; };
  const auto rough = [](timespec time) { return timeval{time.tv_sec, time.tv_nsec / 1000}; };
  if (sets &&
      !timer.set({exact(wanted.it_interval), exact(wanted.it_value)}, false, machine.clock)) {
    return Decision::answer(-EINVAL);
  }
  return Decision::answer(thread.write_if_asked(
      call[sets ? 2 : 1], itimerval{rough(old.it_interval), rough(old.it_value)}));
}

// The kernel checks the request and numbers the timer.
Decision on_timer_create(Machine& machine, Thread& thread, Call& call) {
  const ClockKind clock = kind_of_clock(call.integer(0));
  if (clock == ClockKind::cpu) {
    return run_unrepeatable(machine, call, " on CPU time");
  }
  return Decision::run(on_success([&, clock](long) {
    const int id = thread.read<int>(call[2]).value_or(0);
    const sigevent event =
        thread.read<sigevent>(call[1]).value_or(sigevent{{id}, SIGALRM, SIGEV_SIGNAL});
    const pid_t process = thread.process->id;
    const pid_t target = event.sigev_notify == SIGEV_THREAD_ID ? event._sigev_un._tid : 0;
    Timer& timer = machine.timers.add({process, Timers::Kind::posix, id}) = {
        .is_on_date = clock == ClockKind::date};
    timer.on_expiry = [&machine, event, id, process, target](Timer& expired, std::uint64_t count) {
      const Thread* owner = machine.find_thread(target != 0 ? target : process);
      if (owner == nullptr || event.sigev_notify == SIGEV_NONE) {
        return true;
      }
      const bool is_pending = owner->has_timer_signal(id);
      const auto missed = static_cast<int>(std::min<std::uint64_t>(count, 1'000'000'000));
      expired.overruns =
          is_pending ? std::min(expired.overruns, 1'000'000'000) + missed : missed - 1;
      if (!is_pending) {
        machine.send_signal(process, target,
                            timer_signal(event.sigev_signo, id, event.sigev_value));
      }
      return true;
    };
  }));
}

Decision on_posix_timer(Machine& machine, Thread& thread, Call& call) {
  const Timers::Key key{thread.process->id, Timers::Kind::posix, call.integer(0)};
  Timer* timer = machine.timers.find(key);
  if (timer == nullptr || call.number == SYS_timer_delete) {
    machine.timers.remove(key);
    return Decision::run();
  }
  if (call.number == SYS_timer_settime) {
    return Decision::answer(
        change_timer(machine, thread, *timer, (call[1] & TIMER_ABSTIME) != 0, call[2], call[3]));
  }
  return Decision::answer(call.number == SYS_timer_gettime
                              ? thread.write(call[1], timer->get(machine.clock))
                              : timer->overruns);
}

/// A timerfd carries its number as its interval. That follows it through `dup` and `fork`, and the
/// tracer need not keep it open. Setting it also clears the expirations.
void label_timerfd(const Descriptor& copy, std::int64_t number) {
  const itimerspec label{.it_interval = {number}};
  timerfd_settime(copy.get(), 0, &label, nullptr);
}

std::int64_t number_of_timerfd(const Descriptor& copy) {
  itimerspec label{};
  return timerfd_gettime(copy.get(), &label) == 0 ? label.it_interval.tv_sec : 0;
}

/// False unless `copy` is that timerfd.
bool add_expirations(Machine& machine, const Descriptor& copy, std::int64_t number,
                     std::uint64_t count) {
  if (number_of_timerfd(copy) != number) {
    return false;
  }
  std::uint64_t unread = 0;
  count += is_ready(copy, POLLIN) && read(copy.get(), &unread, sizeof unread) > 0 ? unread : 0;
  if (ioctl(copy.get(), _IOW('T', 0, std::uint64_t), &count) != 0) { // TFD_IOC_SET_TICKS
    machine.mark_unrepeatable(
        "uses a timerfd, which never fires on a kernel without CONFIG_CHECKPOINT_RESTORE");
  }
  return true;
}

Decision on_timerfd_create(Machine& machine, Thread& thread, Call& call) {
  return Decision::run(on_success([&](long descriptor) {
    const std::int64_t number = ++machine.timers_made;
    label_timerfd(thread.copy_descriptor(static_cast<int>(descriptor)), number);
    Timer& timer = machine.timers.add({0, Timers::Kind::descriptor, number});
    timer.is_on_date = kind_of_clock(call.integer(0)) == ClockKind::date;
    timer.on_expiry = [&machine, number, descriptor,
                       maker = thread.process->id](Timer&, std::uint64_t count) {
      Thread* owner = machine.find_thread(maker);
      bool found = owner != nullptr && !owner->has_exited &&
                   add_expirations(machine, owner->copy_descriptor(static_cast<int>(descriptor)),
                                   number, count);
      if (!found) {
        machine.find_descriptor([&](Descriptor& copy) {
          return found = add_expirations(machine, copy, number, count);
        });
      }
      return found;
    };
  }));
}

Decision on_timerfd(Machine& machine, Thread& thread, Call& call) {
  const Descriptor copy = thread.copy_descriptor(call.integer(0));
  const std::int64_t number = number_of_timerfd(copy);
  Timer* timer = machine.timers.find({0, Timers::Kind::descriptor, number});
  if (timer == nullptr) {
    return Decision::run();
  }
  if (call.number == SYS_timerfd_gettime) {
    return Decision::answer(thread.write(call[1], timer->get(machine.clock)));
  }
  label_timerfd(copy, number);
  return Decision::answer(
      change_timer(machine, thread, *timer, (call[1] & TFD_TIMER_ABSTIME) != 0, call[2], call[3]));
}

} // namespace

void add_timer_calls(CallTable& table) {
  table.handle({SYS_alarm}, on_alarm);
  table.handle({SYS_setitimer, SYS_getitimer}, on_itimer);
  table.handle({SYS_timer_create}, on_timer_create);
  table.handle({SYS_timer_settime, SYS_timer_gettime, SYS_timer_getoverrun, SYS_timer_delete},
               on_posix_timer);
  table.handle({SYS_timerfd_create}, on_timerfd_create);
  table.handle({SYS_timerfd_settime, SYS_timerfd_gettime}, on_timerfd);
}

} // namespace covey
