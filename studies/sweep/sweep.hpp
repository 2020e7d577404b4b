#pragma once

#include <chrono>
#include <deque>
#include <functional>

#include "process/exec_controllers.hpp"
#include "robot/cache/snapshot_cache.hpp"
#include "studies/sweep/ranks.hpp"
#include "studies/sweep/study.hpp"

namespace covey {

struct SweepOptions {
  unsigned threads = 1;
  std::chrono::milliseconds timeout = ExecOptions{}.timeout;
  /// Called several times a second, on the caller's thread and never together with `take`. False
  /// ends the sweep early.
  std::function<bool()> goes_on = [] { return true; };
  Ranks* ranks = nullptr;                     ///< Null without MPI.
  std::shared_ptr<SnapshotCache> snapshots{}; ///< Null for cold starts.
};

/// Makes the runs of `pending`, on threads and on the other ranks, and hands them to `take`, in any
/// order but one call at a time. If `take` throws, the sweep ends with that error.
void run_sweep(const Study& study, std::deque<Batch> pending, const SweepOptions& options,
               const std::function<void(const BatchResult&)>& take);

/// What every rank but the first does meanwhile.
void assist_sweep(const Study& study, const SweepOptions& options);

} // namespace covey
