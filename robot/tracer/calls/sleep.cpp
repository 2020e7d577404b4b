// Sleeping, and giving way.

#include "robot/tracer/call_table.hpp"

namespace covey {
namespace {

Decision sleep_on(Machine& machine, Thread& thread, Call& call, int clock, bool is_absolute,
                  Address wanted, Address left) {
  if (!call.deadline) {
    const std::optional<timespec> given = thread.read<timespec>(wanted);
    const std::optional<Time> time = given ? time_from(*given) : std::nullopt;
    if (!time || kind_of_clock(clock) > ClockKind::uptime) {
      return Decision::answer(given ? -EINVAL : -EFAULT);
    }
    call.deadline = is_absolute ? Deadline{*time, kind_of_clock(clock) == ClockKind::date}
                                : machine.clock.after(*time);
    call.on_interrupt = [&machine, &thread, left = is_absolute ? 0 : left,
                         deadline = *call.deadline] {
      thread.write_if_asked(left, timespec_of(machine.clock.left_until(deadline)));
      return std::nullopt;
    };
  }
  return machine.clock.has_passed(call.deadline) ? Decision::answer(0)
                                                 : Decision::wait_for({.until = call.deadline});
}

Decision on_nanosleep(Machine& machine, Thread& thread, Call& call) {
  return sleep_on(machine, thread, call, CLOCK_MONOTONIC, false, call[0], call[1]);
}

Decision on_clock_nanosleep(Machine& machine, Thread& thread, Call& call) {
  return sleep_on(machine, thread, call, call.integer(0), (call[1] & TIMER_ABSTIME) != 0, call[2],
                  call[3]);
}

Decision on_sched_yield(Machine& machine, Thread& /*thread*/, Call& /*call*/) {
  machine.clock.end_slice();
  return Decision::answer(0);
}

} // namespace

void add_sleep_calls(CallTable& table) {
  table.handle({SYS_nanosleep}, on_nanosleep);
  table.handle({SYS_clock_nanosleep}, on_clock_nanosleep);
  table.handle({SYS_sched_yield}, on_sched_yield);
}

} // namespace covey
