#pragma once

#include "robot/tracer/machine.hpp"

namespace covey {

/// After a thread's end, when the kernel has changed the futexes of its joiners and its robust
/// locks.
void wake_changed_futexes(Machine& machine);

} // namespace covey
