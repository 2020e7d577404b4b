#pragma once

#include "robot/tracer/call_table.hpp"
#include "robot/tracer/stops.hpp"

namespace covey {

/// In a child that is about to become a robot's program: takes away what would differ between runs,
/// and makes its calls stop for the tracer. Throws `RunError`.
void prepare_for_tracing(const CallTable& calls, CallTable::FilterExtras extras);

/// For a thread at PTRACE_EVENT_EXEC: gives the new program the virtual clock and its first random
/// bytes.
void set_up_program(Guest& guest, Stops& stops, Thread& thread);

} // namespace covey
