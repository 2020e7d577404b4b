#pragma once

#include "studies/hunt/failure.hpp"

namespace covey {

/// Makes a failure that repeats as small as it can, and leaves its pinned faults as they are. If
/// the options end that early, the result is the smallest so far.
Failure shrink(const Scenario& scenario, const Failure& failure, const SweepOptions& options);

/// The options for a run that is known to hang, which shows after a second too.
SweepOptions impatient(SweepOptions options);

} // namespace covey
