// File locks, semaphores and message queues. Nothing tells when they are free, so they are tried
// again whenever another thread has run.

#include <fcntl.h>

#include "robot/tracer/call_table.hpp"
#include "robot/tracer/calls/ipc.hpp"

namespace covey {
namespace {

Decision on_lock(Guest& guest, Thread& /*thread*/, Call& call) {
  const bool is_file_lock = call.number == SYS_flock || call.number == SYS_fcntl;
  return attempt_or_wait(
      guest, call,
      Decision::attempt(is_file_lock ? nullptr : note_use_of_object(guest, call)).for_free(),
      {.for_activity = true, .restarts = is_file_lock});
}

Decision on_fcntl(Guest& guest, Thread& thread, Call& call) {
  const int command = call.integer(1);
  if (command == F_SETOWN || command == F_SETOWN_EX || command == F_NOTIFY) {
    guest.threads.kernel_sends_signals = true;
  }
  return command == F_SETLKW || command == F_OFD_SETLKW ? on_lock(guest, thread, call)
                                                        : Decision::run().for_free();
}

Decision on_timed_lock(Guest& guest, Thread& thread, Call& call) {
  const bool is_queue = call.number != SYS_semtimedop;
  const std::size_t timeout = is_queue ? 4 : 3;
  if (call[timeout] != 0 && !call.deadline) {
    const std::optional<Time> time =
        time_from(thread.read<timespec>(call[timeout]).value_or(timespec{-1}));
    if (!time) {
      return Decision::run();
    }
    call.deadline = is_queue ? Deadline{*time, true} : guest.clock.after(*time);
  }
  return attempt_or_wait(guest, call,
                         Decision::attempt(is_queue ? nullptr : note_use_of_object(guest, call))
                             .with_argument(call, timeout, 0)
                             .for_free(),
                         {.for_activity = true, .restarts = is_queue},
                         is_queue ? -ETIMEDOUT : -EAGAIN);
}

} // namespace

void add_lock_calls(CallTable& table) {
  table.handle({SYS_flock, SYS_semop, SYS_msgrcv, SYS_msgsnd}, on_lock);
  table.handle({SYS_fcntl}, on_fcntl);
  table.handle({SYS_semtimedop, SYS_mq_timedreceive, SYS_mq_timedsend}, on_timed_lock);
}

} // namespace covey
