#pragma once

#include "studies/hunt/search.hpp"
#include "studies/hunt/shrink.hpp"

namespace covey {

/// Where a hunt stands.
struct HuntProgress {
  std::uint64_t runs = 0;
  std::optional<std::size_t> shrinking; ///< How many faults the run had that has failed.
  bool is_checking = false;             ///< The search has ended with nothing.
};

struct HuntResult : SearchResult {
  HuntPlan plan;
  std::optional<Failure> failure;
  std::size_t faults_at_first = 0;

  /// If Python code made the same run go in two ways: the globals that it changed, if known.
  std::optional<std::string> kept_state;
};

/// Makes trials, and on rank 0 shrinks the first that fails. `goes_on` is called several
/// times a second; false ends the search, or the shrinking. Throws `RunError`.
HuntResult run_hunt(const Scenario& scenario, SearchOptions options,
                    const std::function<bool(const HuntProgress&)>& goes_on);

} // namespace covey
