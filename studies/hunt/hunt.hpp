#pragma once

#include "backends/backend.hpp"
#include "report/report.hpp"
#include "studies/hunt/shrink.hpp"

namespace covey {

/// Where a hunt stands.
struct HuntProgress {
  std::uint64_t runs = 0;
  std::optional<std::size_t> shrinking; ///< How many faults the run had that has failed.
  bool is_checking = false;             ///< The search has ended with nothing.
};

struct HuntResult {
  HuntPlan plan;
  HuntStats stats;
  std::optional<std::uint64_t> slow_trial; ///< As `TrialExecutor` gives it.
  std::optional<Failure> failure;
  std::size_t faults_at_first = 0;

  /// If Python code made the same run go in two ways: the globals that it changed, if known.
  std::optional<std::string> kept_state;
};

/// Makes up to `most_runs` trials, and shrinks the first that fails. `goes_on` is called several
/// times a second; false ends the search, or the shrinking. Throws `RunError`.
HuntResult run_hunt(const Scenario& scenario, std::uint64_t most_runs, SweepOptions options,
                    const std::function<bool(const HuntProgress&)>& goes_on);

/// Whether any step of a failure can be shown.
bool has_report(const Failure& failure);

/// The replay page of a failure, from the scenario that repeats it. `command` does so too.
std::string failure_report(Scenario reproducer, const Failure& failure, const std::string& command,
                           const Deadlines& deadlines, std::vector<RunObserver*> observers);

} // namespace covey
