#pragma once

#include "robot/tracer/decision.hpp"
#include "robot/tracer/guest.hpp"

namespace covey {

/// For a call that sets a date of the System V object in its first argument.
Decision::Then note_use_of_object(Guest& guest, const Call& call);

} // namespace covey
