#pragma once

#include <set>

#include "network/world/coordinator.hpp"

namespace covey {

/// Ends a step when its time is up, with the reports that have come. A worker has one order at a
/// time, so a slow one skips steps; a dead one is left behind.
class RealtimeCoordinator final : public Coordinator {
public:
  using Coordinator::Coordinator;

  std::optional<Instant> alarm() const override { return due_; }
  void on_alarm() override;

private:
  /// Before the clock runs, all join and boot as in lock-step.
  void on_all_answered() override;
  void on_ready(WorkerRecord& member) override;
  void check_workers() override;
  std::optional<Instant> start() const override { return start_; }

  void open_step();
  void count_deadlines();
  void leave_behind(WorkerId worker, const std::string& why);

  bool booting_ = false;
  Instant start_;
  std::optional<Instant> due_; ///< The end of the open step.
  std::set<AgentId> to_boot_;
  std::set<WorkerId> left_behind_;
};

} // namespace covey
