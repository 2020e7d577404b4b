#pragma once

#include <string>

#include "cli/output/run_summary.hpp"

namespace covey {

/// How such a file begins.
inline constexpr std::string_view junit_magic = "<?xml";

/// A run as JUnit XML, with a test for the goal, for finite states and for each expectation.
std::string to_junit(const Scenario& scenario, const RunSummary& summary);

} // namespace covey
