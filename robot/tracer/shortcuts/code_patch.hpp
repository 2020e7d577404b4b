#pragma once

#include "robot/tracer/thread.hpp"

namespace covey {

/// For a thread that stands before a call: has the code that leads to its `syscall` go by way of
/// `shortcut_entry`. False if that code is of no known form, or its file leaves no room.
///
/// An instruction before the `syscall` becomes a jump, to a copy of the last few at the unused end
/// of the code's last page. So no thread can be in the middle of what changes, and one that stops
/// has the registers and the stack that it would have had.
bool patch_call_site(const Thread& thread);

} // namespace covey
