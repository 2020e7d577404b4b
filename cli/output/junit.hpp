#pragma once

#include <string>

#include "cli/output/hunt_summary.hpp"
#include "cli/output/run_summary.hpp"

namespace covey {

/// How such a file begins.
inline constexpr std::string_view junit_magic = "<?xml";

/// A run as JUnit XML, with a test for the goal, for finite states and for each expectation.
std::string to_junit(const Scenario& scenario, const RunSummary& summary);

/// A hunt as one test, which fails if the hunt has found a failure.
std::string to_junit(const HuntSummary& summary);

/// A hunt that could not be made, as one test with an error.
std::string to_junit(const HuntSummary& summary, const std::exception& error);

} // namespace covey
