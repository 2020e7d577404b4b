#pragma once

#include <boost/json/object.hpp>

#include "studies/hunt/shrink.hpp"

namespace covey {

/// What a hunt tells its user.
struct HuntSummary {
  Scenario scenario;
  HuntPlan plan;
  std::string path; ///< Of the failing scenario.
  HuntStats stats;
  double seconds = 0;
  bool interrupted = false;                ///< During the search.
  std::optional<std::uint64_t> slow_trial; ///< As `TrialExecutor` gives it.
  std::optional<Failure> failure;
  std::size_t faults_at_first = 0;
  std::string command; ///< That repeats the failure.
  std::string report;  ///< Empty without one.

  std::string to_text() const { return failure ? failure_text() : stats_text(); }
  boost::json::object to_json() const;

  /// Warns of what makes the result mean less than it seems to.
  void mention_doubts() const;

private:
  std::string failure_text() const;
  std::string stats_text() const;

  /// The kinds that were asked for or run, in the order in which they stack.
  std::vector<std::pair<FaultKind, HuntStats::OfKind>> tried() const;
};

} // namespace covey
