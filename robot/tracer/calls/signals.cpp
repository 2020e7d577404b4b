// Sending signals, and waiting for them. ../signal_stops.cpp has their delivery.

#include "robot/tracer/call_table.hpp"

namespace covey {
namespace {

/// A container's process 1 gets only the signals that it handles.
Decision signal_first_process(Guest& guest, const Thread& thread, const Call& call) {
  const Thread* first = guest.threads.find(guest.first_processes.at(thread.service));
  const int signal = call.integer(1);
  if (first == nullptr || signal < 1 || signal > SIGRTMAX ||
      ((first->mask_in_status("SigCgt") | first->blocked_signals()) & bit_of_signal(signal)) == 0) {
    return Decision::answer(0);
  }
  return Decision::run(on_success([&guest](long) { guest.threads.note_signal(); }))
      .with_argument(call, 0, static_cast<std::uint64_t>(first->id));
}

Decision on_kill(Guest& guest, Thread& thread, Call& call) {
  if (call.number == SYS_kill && call.integer(0) == 1 &&
      guest.first_processes.contains(thread.service)) {
    return signal_first_process(guest, thread, call);
  }
  const bool is_for_thread = call.number == SYS_tgkill || call.number == SYS_rt_tgsigqueueinfo;
  const int signal = call.integer(is_for_thread ? 2 : 1);
  if (signal == SIGKILL) { // Any other signal stops its thread first.
    guest.descriptors.forget_all();
  }
  return Decision::run(on_success([&guest, &call, is_for_thread, signal](long) {
    Thread* target =
        is_for_thread && signal != SIGCONT ? guest.threads.find(call.integer(1)) : nullptr;
    if (target != nullptr) {
      target->may_have_signal = true;
    } else {
      guest.threads.note_signal();
    }
  }));
}

Decision on_pause(Guest& /*guest*/, Thread& thread, Call& call) {
  if (call.number == SYS_pause) {
    return Decision::wait_for({});
  }
  return thread.read<std::uint64_t>(call[0]) ? Decision::wait_for({.signal_mask = call[0]})
                                             : Decision::answer(-EFAULT);
}

Decision on_sigtimedwait(Guest& guest, Thread& thread, Call& call) {
  if (call[2] != 0 && !call.deadline) {
    const std::optional<Time> time =
        time_from(thread.read<timespec>(call[2]).value_or(timespec{-1}));
    if (time <= Time{}) {
      return Decision::run();
    }
    call.deadline = guest.clock.after(*time);
  }
  return attempt_or_wait(guest, call, Decision::attempt().with_argument(call, 2, 0),
                         {.for_any_signal = true});
}

Decision on_signalfd(Guest& guest, Thread& thread, Call& /*call*/) {
  guest.threads.process_of(thread).has_signalfd = true;
  return Decision::run();
}

} // namespace

void add_signal_calls(CallTable& table) {
  table.handle({SYS_kill, SYS_tkill, SYS_tgkill, SYS_rt_sigqueueinfo, SYS_rt_tgsigqueueinfo,
                SYS_pidfd_send_signal},
               on_kill);
  table.handle({SYS_pause, SYS_rt_sigsuspend}, on_pause);
  table.handle({SYS_rt_sigtimedwait}, on_sigtimedwait);
  table.handle({SYS_signalfd, SYS_signalfd4}, on_signalfd);
}

} // namespace covey
