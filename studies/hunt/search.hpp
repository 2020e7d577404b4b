#pragma once

#include "studies/hunt/guide.hpp"

namespace covey {

/// Why a scenario's runs show nothing to aim at; empty if they do.
std::string_view why_blind(const Scenario& scenario);

struct SearchOptions : SweepOptions {
  std::uint64_t most_runs = 0;
  bool blind = false; ///< No run learns from another.
  bool shrinks = true;

  bool aims_in(const Scenario& scenario) const { return !blind && why_blind(scenario).empty(); }
};

struct SearchResult {
  struct Find {
    Trial trial;
    TrialResult result;
  };

  HuntStats stats;            ///< With a find, `runs` counts up to that.
  std::optional<Reach> reach; ///< None if the search was blind.
  std::optional<std::uint64_t>
      slow_trial; ///< One that had been going for over a second at the end.
  std::optional<Find> find;
};

/// Throws `RunError` if a program could not even begin, which is no finding about the swarm.
void require_start(const TrialResult& first_run);

/// Makes trials until one fails in a way that is not `known`. They go in rounds, each chosen from
/// all the rounds before, so neither the threads nor the ranks change which one that is. Every rank
/// calls this, and rank 0 gets the result. `goes_on` gets the runs so far. Throws `InputError` and
/// `RunError`.
SearchResult search_for_failure(const Scenario& scenario, const HuntPlan& plan,
                                const SearchOptions& options,
                                const std::function<bool(std::uint64_t runs)>& goes_on);

} // namespace covey
