#pragma once

#include "cli/output/run_summary.hpp"

namespace covey {

/// What `run` and `world` share: runs the arguments' scenario with their trace, control socket and
/// pace, and prints the result.
Exit run_and_print(const Arguments& arguments, const BackendOptions& backend,
                   const std::optional<CurveKey>& key);

/// Runs a scenario with one observer, a progress line and Ctrl-C.
RunSummary run_observed(const Scenario& scenario, const BackendOptions& backend,
                        RunObserver& observer);

} // namespace covey
