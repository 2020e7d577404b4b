// Reading the time, where the vDSO has not, and the CPU time used.

#include <sys/resource.h>
#include <sys/times.h>

#include "robot/tracer/call_table.hpp"

namespace covey {
namespace {

/// A negative id names a process or a thread, as ~id << 3, plus 4 for a thread.
std::optional<Time> cpu_clock(Guest& guest, Thread& thread, int id) {
  const bool of_thread = id < 0 ? (id & 4) != 0 : id == CLOCK_THREAD_CPUTIME_ID;
  const Thread* owner = id < 0 && ~(id >> 3) != 0 ? guest.threads.find(~(id >> 3)) : &thread;
  if (owner == nullptr) {
    return std::nullopt;
  }
  return of_thread ? owner->cpu_time : guest.threads.process_of(*owner).cpu_time;
}

Decision on_clock_gettime(Guest& guest, Thread& thread, Call& call) {
  const ClockKind kind = kind_of_clock(call.integer(0));
  const std::optional<Time> time = kind == ClockKind::date     ? guest.clock.date()
                                   : kind == ClockKind::uptime ? guest.clock.uptime()
                                   : kind == ClockKind::cpu
                                       ? cpu_clock(guest, thread, call.integer(0))
                                       : std::nullopt;
  return Decision::answer(time ? thread.write(call[1], timespec_of(*time)) : -EINVAL);
}

Decision on_gettimeofday(Guest& guest, Thread& thread, Call& call) {
  return Decision::answer(thread.write_if_asked(call[0], timeval_of(guest.clock.date())) |
                          thread.write_if_asked(call[1], std::array<int, 2>{}));
}

Decision on_time(Guest& guest, Thread& thread, Call& call) {
  const time_t seconds = timespec_of(guest.clock.date()).tv_sec;
  return Decision::answer(thread.write_if_asked(call[0], seconds) == 0 ? seconds : -EFAULT);
}

Decision on_getrusage(Guest& guest, Thread& thread, Call& call) {
  const int who = call.integer(0);
  const Time used = who == RUSAGE_THREAD ? thread.cpu_time
                    : who == RUSAGE_SELF ? guest.threads.process_of(thread).cpu_time
                                         : Time{};
  return Decision::answer(who < RUSAGE_CHILDREN || who > RUSAGE_THREAD
                              ? -EINVAL
                              : thread.write(call[1], rusage{timeval_of(used)}));
}

Decision on_times(Guest& guest, Thread& thread, Call& call) {
  const long failed =
      thread.write_if_asked(call[0], tms{guest.threads.process_of(thread).cpu_time / clock_tick});
  return Decision::answer(failed != 0 ? failed : guest.clock.uptime() / clock_tick);
}

} // namespace

void add_clock_calls(CallTable& table) {
  table.handle({SYS_clock_gettime}, on_clock_gettime);
  table.handle({SYS_gettimeofday}, on_gettimeofday);
  table.handle({SYS_time}, on_time);
  table.handle({SYS_getrusage}, on_getrusage);
  table.handle({SYS_times}, on_times);
  table.pass({SYS_clock_getres});
}

} // namespace covey
