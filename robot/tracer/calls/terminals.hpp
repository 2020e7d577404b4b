#pragma once

#include "robot/tracer/decision.hpp"
#include "robot/tracer/guest.hpp"

namespace covey {

/// For a read or a write of a pseudo-terminal.
Decision on_terminal(Guest& guest, Thread& thread, Call& call, const SharedFile& file);

} // namespace covey
