#pragma once

#include "studies/hunt/failure.hpp"

namespace covey {

/// Writes a failure's faults with events in place of times, wherever it still fails so. It then
/// outlasts changes to the programs that only move those events. Unless this is `thorough`, it
/// takes two runs, and names only faults that hit a few frames.
Failure name_events(TrialExecutor& executor, Failure failure, bool thorough);

} // namespace covey
