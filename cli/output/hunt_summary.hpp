#pragma once

#include "util/json.hpp"

#include "studies/hunt/hunt.hpp"
#include "studies/hunt/real_time_check.hpp"
#include <algorithm>

namespace covey {

/// What a hunt tells its user.
struct HuntSummary : HuntResult {
  Scenario scenario;
  std::string path; ///< Of the failing scenario.
  double seconds = 0;
  bool interrupted = false; ///< During the search.
  std::string command;      ///< That repeats the failure.
  std::string report;       ///< These three are paths, or empty.
  std::string capture;
  std::string logs;
  std::optional<RealTimeCheck> real_time;

  std::string to_text() const { return failure ? failure_text() : stats_text(); }
  Json to_json() const;

  std::vector<PropertyTally> properties() const {
    return stats.properties.tallies(scenario, stats.runs);
  }
  /// Whether it has used its whole budget, so that a goal which no run has reached fails it.
  bool judges_goals() const { return !failure && !interrupted; }
  bool has_unmet_goal() const {
    return judges_goals() && std::ranges::any_of(properties(), &PropertyTally::is_unmet);
  }
  /// What makes the result mean less than it seems to.
  std::vector<std::string> warnings() const;
  /// Prints those, and any notes.
  void mention_doubts() const;
  /// The table of the kinds of fault that it tried, and what it reached.
  std::string effort_text() const;

private:
  std::string failure_text() const;
  std::string stats_text() const;
  std::string reach_text() const;

  /// The kinds that were asked for or run, in the order in which they stack.
  std::vector<std::pair<const FaultKind*, HuntStats::OfKind>> tried() const;
};

/// That runs met limits of virtual time; empty if none did.
std::string limits_text(const HuntStats& stats);

Json json_of(const RealTimeCheck& check);

} // namespace covey
