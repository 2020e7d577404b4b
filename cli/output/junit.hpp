#pragma once

#include <string>

#include "cli/output/campaign_summary.hpp"
#include "cli/output/hunt_summary.hpp"
#include "cli/output/retest_summary.hpp"
#include "cli/output/run_summary.hpp"

namespace covey {

/// How such a file begins.
inline constexpr std::string_view junit_magic = "<?xml";

/// A run as JUnit XML, with a test for the goal, for finite states and for each expectation.
std::string to_junit(const Scenario& scenario, const RunSummary& summary);

/// A hunt as one test, which fails if the hunt has found a failure.
std::string to_junit(const HuntSummary& summary);

/// A test for the night's search, and one for each of the campaign's failures.
std::string to_junit(const CampaignSummary& summary);

/// A test for each saved failure, which passes only if that is fixed.
std::string to_junit(const RetestSummary& summary);

/// Work that could not be done, as one test with an error.
std::string error_as_junit(const std::string& scenario, const std::string& test, double seconds,
                           const std::exception& error);

} // namespace covey
