#pragma once

#include <vector>

#include "cli/output/run_summary.hpp"

namespace covey {

/// Runs a scenario to its end, with a progress line and Ctrl-C. Throws `InputError` only.
RunSummary supervise(const Scenario& scenario, const BackendOptions& options,
                     std::vector<RunObserver*> observers);

/// What `run` and `world` share: runs the arguments' scenario with their trace, control socket and
/// pace, and prints the result.
Exit run_and_report(const Arguments& arguments, const BackendOptions& options,
                    const std::optional<Key>& key);

} // namespace covey
