// The calls by which descriptors close. `DescriptorTable` must let go of its copies before.

#include "robot/tracer/call_table.hpp"

namespace covey {
namespace {

Decision on_close(Guest& guest, Thread& /*thread*/, Call& call) {
  const auto number = static_cast<unsigned>(call[call.number == SYS_close ? 0 : 1]);
  guest.descriptors.forget(number, number);
  return Decision::run();
}

// Each of these may also give the thread a set of descriptors of its own.
Decision on_closing_any(Guest& guest, Thread& thread, Call& /*call*/) {
  guest.descriptors.forget_all();
  thread.descriptor_set = guest.descriptors.new_set();
  return Decision::run();
}

} // namespace

void add_descriptor_calls(CallTable& table) {
  table.handle_quietly({SYS_close, SYS_dup2, SYS_dup3}, on_close);
  table.handle_quietly({SYS_close_range, SYS_unshare, SYS_execve, SYS_execveat, SYS_exit_group},
                       on_closing_any);
}

} // namespace covey
