// The calls by which descriptors close. `DescriptorTable` must let go of its copies before.

#include "robot/tracer/call_table.hpp"

namespace covey {
namespace {

void before_close(Guest& guest, Thread& /*thread*/, const Call& call) {
  const auto number = static_cast<unsigned>(call[call.number == SYS_close ? 0 : 1]);
  guest.descriptors.forget(number, number);
}

// Each of these may also give the thread a set of descriptors of its own.
void before_closing_any(Guest& guest, Thread& thread, const Call& /*call*/) {
  guest.descriptors.forget_all();
  thread.descriptor_set = guest.descriptors.new_set();
}

} // namespace

void add_descriptor_calls(CallTable& table) {
  table.watch({SYS_close, SYS_dup2, SYS_dup3}, before_close);
  table.watch({SYS_close_range, SYS_unshare, SYS_execve, SYS_execveat, SYS_exit_group},
              before_closing_any);
}

} // namespace covey
