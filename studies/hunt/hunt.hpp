#pragma once

#include "studies/hunt/failure.hpp"
#include "studies/hunt/search.hpp"

namespace covey {

/// Where a hunt stands.
struct HuntProgress {
  std::uint64_t runs = 0;
  const Failure* shrinking = nullptr; ///< As it was found, in the last of those runs.
  bool is_checking = false;           ///< The search has ended with nothing.
};

struct HuntResult : SearchResult {
  HuntPlan plan;
  std::optional<Failure> failure;
  std::size_t faults_at_first = 0;

  /// If Python code made the same run go in two ways: the globals that it changed, if known.
  std::optional<std::string> kept_state;
};

/// The way in which a hunt tells of itself.
struct HuntListener {
  /// Is called several times a second. False ends the search, or the shrinking.
  std::function<bool(const HuntProgress&)> goes_on;
  std::function<void(const Failure&, std::uint64_t run)> on_find;
};

/// For a hunt in Python that has found nothing: the globals in which its controllers keep state, if
/// its first runs go otherwise without that.
std::optional<std::string> find_kept_state(const Scenario& scenario, const HuntResult& hunt,
                                           SweepOptions options);

/// Makes trials, and on rank 0 shrinks the first that fails. Throws `RunError`.
HuntResult run_hunt(const Scenario& scenario, SearchOptions options, const HuntListener& listener);

} // namespace covey
