#pragma once

#include "studies/sweep/statistics.hpp"

namespace covey {

/// The page of a sweep's charts. `command` repeats the sweep, or is empty.
std::string sweep_report(const SweepResult& result, const std::string& command,
                         const std::vector<std::string>& warnings);

} // namespace covey
