#pragma once

#include "studies/hunt/sighting.hpp"
#include "studies/hunt/trial_executor.hpp"

namespace covey {

/// Shares a hunt's trials among the threads and the ranks. Every rank makes the same calls, and
/// gets the same results. All throws `InputError` and `RunError`.
class TrialPool {
public:
  struct Batch {
    std::vector<TrialExecutor::Match> failures; ///< In their order.
    std::vector<Sightings> sightings;           ///< By trial, if they are recorded.
    bool was_stopped = false;
    double seconds = 0; ///< That the slowest rank took.
  };

  /// `goes_on` gets about the number of runs so far.
  TrialPool(const Scenario& scenario, const HuntPlan& plan, SweepOptions options,
            bool records_sightings, std::function<bool(std::uint64_t runs)> goes_on);
  TrialPool(const TrialPool&) = delete;
  TrialPool& operator=(const TrialPool&) = delete;

  /// As `TrialExecutor::first`, or without `wanted` as `TrialExecutor::all`.
  Batch run(std::uint64_t count, const TrialExecutor::MakeTrial& make,
            const TrialExecutor::Wanted& wanted = nullptr);

  /// Gives every rank the bytes of rank 0.
  std::string from_leader(std::string bytes);

  bool is_leader() const { return rank_ == 0; }
  std::uint64_t ranks() const { return ranks_; }
  /// These two are of all ranks, as of the last batch.
  std::uint64_t threads() const { return threads_; }
  const HuntStats& stats() const { return stats_; }
  /// As in `TrialExecutor`, counted within the last batch.
  std::optional<std::uint64_t> slow_trial() const;

private:
  /// Makes this rank's trials of a batch, and packs what came of them.
  std::string make_share(std::uint64_t count, const TrialExecutor::MakeTrial& make,
                         const TrialExecutor::Wanted& wanted);
  std::vector<std::string> exchange(std::string own);

  Ranks* network_;
  std::uint64_t rank_;
  std::uint64_t ranks_;
  std::uint64_t identity_; ///< Tells ranks apart that were given different commands.
  std::optional<Step> last_sighting_;
  std::optional<TrialExecutor> executor_;
  std::uint64_t threads_;
  std::uint64_t own_threads_;
  HuntStats stats_;
};

} // namespace covey
