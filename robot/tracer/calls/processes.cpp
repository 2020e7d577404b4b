// Waiting for children, and a thread's end. ../tracer.cpp follows new threads and programs.

#include <sys/resource.h>

#include "robot/tracer/call_table.hpp"

namespace covey {
namespace {

Decision on_wait(Guest& guest, Thread& thread, Call& call) {
  const auto hide_usage = on_success([&thread, &call](long) {
    const bool is_waitid = call.number == SYS_waitid;
    thread.write_if_asked(call[is_waitid ? 4 : 3], rusage{});
  });
  return attempt_or_wait(guest, call, Decision::attempt(hide_usage),
                         {.for_any_signal = true, .restarts = true});
}

Decision on_thread_exit(Guest& guest, Thread& /*thread*/, Call& /*call*/) {
  guest.descriptors.forget_all(); // It may be the last that has them.
  return Decision::run();
}

} // namespace

void add_process_calls(CallTable& table) {
  table.handle({SYS_wait4, SYS_waitid}, on_wait);
  table.handle({SYS_exit}, on_thread_exit);
}

} // namespace covey
