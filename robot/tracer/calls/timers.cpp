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
long change_timer(Guest& guest, Thread& thread, Timer& timer, bool is_absolute, Address wanted,
                  Address before) {
  const itimerspec old = timer.get(guest.clock);
  const std::optional<itimerspec> setting = thread.read<itimerspec>(wanted);
  if (!setting || !timer.set(*setting, is_absolute, guest.clock)) {
    return setting ? -EINVAL : -EFAULT;
  }
  return thread.write_if_asked(before, old);
}

Timer& interval_timer(Guest& guest, const Thread& thread) {
  return guest.timers.add({thread.process, Timers::Kind::interval});
}

Decision on_alarm(Guest& guest, Thread& thread, Call& call) {
  Timer& timer = interval_timer(guest, thread);
  const timespec left = timer.get(guest.clock).it_value;
  timer.set({.it_value = {static_cast<unsigned>(call[0])}}, false, guest.clock);
  const bool rounds_up =
      left.tv_nsec >= ClockPage::second / 2 || (left.tv_sec == 0 && left.tv_nsec > 0);
  return Decision::answer(left.tv_sec + (rounds_up ? 1 : 0));
}

Decision on_itimer(Guest& guest, Thread& thread, Call& call) {
  const bool sets = call.number == SYS_setitimer;
  const itimerval wanted =
      sets ? thread.read<itimerval>(call[1]).value_or(itimerval{}) : itimerval{};
  if (call.integer(0) != ITIMER_REAL) {
    return timerisset(&wanted.it_value) ? run_unrepeatable(guest, call, " on CPU time")
                                        : Decision::run();
  }
  Timer& timer = interval_timer(guest, thread);
  const itimerspec old = timer.get(guest.clock);
  const auto exact = [](timeval time) { return timespec{time.tv_sec, time.tv_usec * 1000}; };
  const auto rough = [](timespec time) { return timeval{time.tv_sec, time.tv_nsec / 1000}; };
  if (sets && !timer.set({exact(wanted.it_interval), exact(wanted.it_value)}, false, guest.clock)) {
    return Decision::answer(-EINVAL);
  }
  return Decision::answer(thread.write_if_asked(
      call[sets ? 2 : 1], itimerval{rough(old.it_interval), rough(old.it_value)}));
}

// The kernel checks the request and numbers the timer.
Decision on_timer_create(Guest& guest, Thread& thread, Call& call) {
  const ClockKind clock = kind_of_clock(call.integer(0));
  if (clock == ClockKind::cpu) {
    return run_unrepeatable(guest, call, " on CPU time");
  }
  return Decision::run(on_success([&, clock](long) {
    const int id = thread.read<int>(call[2]).value_or(0);
    const sigevent event =
        thread.read<sigevent>(call[1]).value_or(sigevent{{id}, SIGALRM, SIGEV_SIGNAL});
    guest.timers.add({thread.process, Timers::Kind::posix, id}) = {
        .is_on_date = clock == ClockKind::date, .event = event};
  }));
}

/// As on Linux, a timer has at most one signal under way, and counts what it misses.
void signal_posix_timer(Guest& guest, const Timers::Expiry& expiry) {
  constexpr int most_overruns = 1'000'000'000;
  Timer& timer = *guest.timers.find(expiry.key);
  const sigevent& event = timer.event;
  const auto id = static_cast<int>(expiry.key.number);
  const pid_t target = event.sigev_notify == SIGEV_THREAD_ID ? event._sigev_un._tid : 0;
  const Thread* owner = guest.threads.find(target != 0 ? target : expiry.key.process);
  if (owner == nullptr || event.sigev_notify == SIGEV_NONE) {
    return;
  }
  const auto missed = static_cast<int>(std::min<std::uint64_t>(expiry.count, most_overruns));
  if (owner->has_timer_signal(id)) {
    timer.overruns = std::min(timer.overruns, most_overruns) + missed;
    return;
  }
  timer.overruns = missed - 1;
  guest.threads.send_signal(expiry.key.process, target,
                            timer_signal(event.sigev_signo, id, event.sigev_value));
}

Decision on_posix_timer(Guest& guest, Thread& thread, Call& call) {
  const Timers::Key key{thread.process, Timers::Kind::posix, call.integer(0)};
  Timer* timer = guest.timers.find(key);
  if (timer == nullptr || call.number == SYS_timer_delete) {
    guest.timers.remove(key);
    return Decision::run();
  }
  if (call.number == SYS_timer_settime) {
    return Decision::answer(
        change_timer(guest, thread, *timer, (call[1] & TIMER_ABSTIME) != 0, call[2], call[3]));
  }
  return Decision::answer(call.number == SYS_timer_gettime
                              ? thread.write(call[1], timer->get(guest.clock))
                              : timer->overruns);
}

/// A timerfd carries its number as its interval. That follows it through `dup` and `fork`, and the
/// tracer need not keep it open. Setting it also clears the expirations.
void label_timerfd(const OpenFile& file, std::int64_t number) {
  const itimerspec label{.it_interval = {number}};
  timerfd_settime(file.get(), 0, &label, nullptr);
}

std::int64_t number_of_timerfd(const OpenFile& file) {
  itimerspec label{};
  return timerfd_gettime(file.get(), &label) == 0 ? label.it_interval.tv_sec : 0;
}

void add_expirations(Guest& guest, const Timers::Expiry& expiry) {
  Timer& timer = *guest.timers.find(expiry.key);
  const auto is_it = [&](const OpenFile& file) {
    return number_of_timerfd(file) == expiry.key.number;
  };
  const SharedFile file = guest.descriptors.search(guest.threads, timer.hint, is_it);
  if (!file) { // It has been closed.
    guest.timers.remove(expiry.key);
    return;
  }
  std::uint64_t unread = 0;
  const std::uint64_t count =
      expiry.count +
      (file->is_ready(POLLIN) && read(file->get(), &unread, sizeof unread) > 0 ? unread : 0);
  if (ioctl(file->get(), _IOW('T', 0, std::uint64_t), &count) != 0) { // TFD_IOC_SET_TICKS
    guest.mark_unrepeatable(
        "uses a timerfd, which never fires on a kernel without CONFIG_CHECKPOINT_RESTORE");
  }
}

Decision on_timerfd_create(Guest& guest, Thread& thread, Call& call) {
  return Decision::run(on_success([&](long result) {
    const auto descriptor = static_cast<int>(result);
    const Timers::Key key = guest.timers.key_for_new_timerfd();
    label_timerfd(*guest.descriptors.find(thread, descriptor), key.number);
    guest.timers.add(key) = {.is_on_date = kind_of_clock(call.integer(0)) == ClockKind::date,
                             .hint = {thread.process, descriptor}};
  }));
}

Decision on_timerfd(Guest& guest, Thread& thread, Call& call) {
  const SharedFile file = guest.file_at(thread, 0);
  const std::int64_t number = file ? number_of_timerfd(*file) : 0;
  Timer* timer = guest.timers.find({0, Timers::Kind::descriptor, number});
  if (timer == nullptr) {
    return Decision::run();
  }
  if (call.number == SYS_timerfd_gettime) {
    return Decision::answer(thread.write(call[1], timer->get(guest.clock)));
  }
  label_timerfd(*file, number);
  timer->tells_of_steps = (call[1] & TFD_TIMER_CANCEL_ON_SET) != 0;
  return Decision::answer(
      change_timer(guest, thread, *timer, (call[1] & TFD_TIMER_ABSTIME) != 0, call[2], call[3]));
}

} // namespace

void note_step_of_date(Guest& guest) {
  if (guest.timers.any_tells_of_steps()) {
    guest.mark_unlike_linux(
        "has a timerfd with TFD_TIMER_CANCEL_ON_SET, which is not told that the date has jumped");
  }
}

void fire_timers(Guest& guest) {
  for (const Timers::Expiry& expiry : guest.timers.take_expiries(guest.clock)) {
    if (expiry.key.kind == Timers::Kind::interval) {
      guest.threads.send_signal(expiry.key.process, 0, timer_signal(SIGALRM, 0, {}));
    } else if (expiry.key.kind == Timers::Kind::posix) {
      signal_posix_timer(guest, expiry);
    } else {
      add_expirations(guest, expiry);
    }
  }
}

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
