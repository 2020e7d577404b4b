#pragma once

#include <optional>

#include "studies/sweep/study.hpp"
#include "studies/trial_runner.hpp"

namespace covey {

/// Makes a study's runs for one thread. Those of users' code in this process are made in a
/// `Sandbox`, so that one that crashes or hangs costs only its run.
class BatchRunner {
public:
  static constexpr std::uint64_t most_runs = 4096;

  /// Runs are given up once `stop` is set. All must outlive this.
  BatchRunner(const Study& study, std::chrono::milliseconds timeout, const std::atomic<bool>& stop,
              SnapshotCache* snapshots = nullptr);

  /// Makes the first runs of a batch of up to `most_runs`, for a short turn, in place of `made`.
  void run(const Batch& batch, BatchResult& made);

private:
  template <class Keep>
  void take_turn(TrialRunner& runner, const Batch& batch, std::chrono::milliseconds turn,
                 Keep keep) const;
  void run_in_sandbox(const Scenario& scenario, BatchResult& made) const;

  const Study& study_;
  std::chrono::milliseconds timeout_;
  const std::atomic<bool>& stop_;
  SnapshotCache* snapshots_;
  bool sandboxed_;
  std::unique_ptr<KeptSupervisors> supervisors_;
  std::optional<TrialRunner> runner_;
  std::uint64_t variant_ = 0; ///< The runner's.
};

} // namespace covey
