// Sleeping, and giving way.

#include "robot/tracer/call_table.hpp"

namespace covey {
namespace {

Decision sleep_on(Guest& guest, Thread& thread, Call& call, int clock, bool is_absolute,
                  Address wanted, Address left) {
  if (!call.deadline) {
    const std::optional<timespec> given = thread.read<timespec>(wanted);
    const std::optional<Time> time = given ? time_from(*given) : std::nullopt;
    if (!time || kind_of_clock(clock) > ClockKind::uptime) {
      return Decision::answer(given ? -EINVAL : -EFAULT);
    }
    call.deadline = is_absolute ? Deadline{*time, kind_of_clock(clock) == ClockKind::date}
                                : guest.clock.after(*time);
    if (!is_absolute && left != 0) {
      call.time_left = {left};
    }
  }
  return guest.clock.has_passed(call.deadline) ? Decision::answer(0)
                                               : Decision::wait_for({.until = call.deadline});
}

Decision on_nanosleep(Guest& guest, Thread& thread, Call& call) {
  return sleep_on(guest, thread, call, CLOCK_MONOTONIC, false, call[0], call[1]);
}

Decision on_clock_nanosleep(Guest& guest, Thread& thread, Call& call) {
  return sleep_on(guest, thread, call, call.integer(0), (call[1] & TIMER_ABSTIME) != 0, call[2],
                  call[3]);
}

Decision on_sched_yield(Guest& guest, Thread& /*thread*/, Call& /*call*/) {
  guest.clock.end_slice();
  return Decision::answer(0);
}

} // namespace

void add_sleep_calls(CallTable& table) {
  table.handle({SYS_nanosleep}, on_nanosleep);
  table.handle({SYS_clock_nanosleep}, on_clock_nanosleep);
  table.handle({SYS_sched_yield}, on_sched_yield);
}

} // namespace covey
