#pragma once

#include <atomic>
#include <chrono>

#include "backends/checker_program.hpp"
#include "backends/direct/direct.hpp"
#include "backends/direct_robots.hpp"
#include "process/exec_controllers.hpp"

namespace covey {

/// Throws `InputError` unless the direct backend can run the scenario. `command` is for the error.
void require_direct(const Scenario& scenario, std::string_view command);

/// Whether the scenario has code of a user's that is called in this process.
bool runs_users_code(const Scenario& scenario);

struct TrialOptions {
  std::chrono::milliseconds timeout = ExecOptions{}.timeout; ///< For one answer of a program.
  bool digest = false;                                       ///< It makes runs slower.
  CallMark* mark = nullptr;
  RunObserver* observer = nullptr; ///< It makes runs slower too.
  SnapshotCache* snapshots = nullptr;
  KeptSupervisors* supervisors = nullptr; ///< For the runs that use those.
};

/// Makes one run of a scenario after another on the direct backend, in the same memory.
class TrialRunner {
public:
  /// A run is given up once `stop` is set, which must outlive this.
  TrialRunner(Scenario scenario, const TrialOptions& options, const std::atomic<bool>& stop);

  /// The world after that run, until the next call. Null if it was given up. A run that
  /// snapshots have shortened is now and then made again from a cold start, as is the first with
  /// each failure. If the two differ, this gives the second, which the observer has not seen.
  const World* run(std::uint64_t seed);

  std::uint64_t fast_steps() const { return direct_.fast_steps(); }

  std::uint64_t start_up_calls() const { return robots_.start_up_calls(); }

  /// The faults of the runs to come.
  std::vector<Fault>& faults() { return scenario_.faults; }

  /// As in `ExecControllers`, for the runs to come.
  void keep_python_apart() { programs_.keeps_python_apart = true; }

private:
  void give_up_if_stopped() const;
  const World* confirm(SnapshotCache& cache, bool was_restored);

  const std::atomic<bool>& stop_;
  Scenario scenario_;
  std::chrono::milliseconds timeout_;
  ExecControllers programs_;
  std::unique_ptr<CheckerProgram> checker_;
  World world_;
  DirectRobots robots_;
  Direct direct_;
  std::unique_ptr<TrialRunner> cold_; ///< For `confirm`.
};

} // namespace covey
