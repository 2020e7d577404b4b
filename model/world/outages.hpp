#pragma once

#include <cstdint>
#include <vector>

#include "model/faults/fault_plan.hpp"
#include "model/scenario.hpp"
#include "model/world/snapshot.hpp"

namespace covey {

/// Keeps each agent's status: who is paused, down or stopped at a step, and who comes back.
class Outages {
public:
  /// An agent whose crash is over.
  struct Return {
    AgentId id = 0;
    bool state_lost = false;
    bool disk_lost = false;
  };

  /// `scenario` and `faults` must outlive this.
  Outages(const Scenario& scenario, const FaultPlan& faults);

  void restart() {
    records_.assign(scenario_.agent_count(), {});
    anyone_lost_ = all_ran_ = false;
    ++revision_;
  }

  /// Grows whenever a status may have changed.
  std::uint64_t revision() const { return revision_; }

  /// Applies `stop_when_settled`. Call it at every step.
  void stop_settled_agents(Snapshot& snapshot);

  bool may_change_at_any_step() const { return depend_on_cells_ || !stopping_.empty(); }

  /// Whether an outage is aimed at a region, and so may begin at any step.
  bool depend_on_cells() const { return depend_on_cells_; }

  bool anyone_paused() const { return anyone_paused_; }

  /// Whether the last `apply` changed a status.
  bool shifted() const { return shifted_; }

  /// Sets `snapshot.status` for the snapshot's step, and lists who must be started again. Call it
  /// whenever a fault begins or ends, after `lose`, and while they `depend_on_cells`.
  const std::vector<Return>& apply(Snapshot& snapshot, MessageStats& stats);

  /// Takes agents down for good, whatever the faults say. False if none is left.
  bool lose(AgentRange agents);

  /// Whether agent `i + 1` is down and not due back.
  bool gone(std::size_t i) const { return records_[i].gone; }
  bool all_gone() const { return all_gone_; }

private:
  struct Record {
    bool lost = false;
    bool gone = false;
    bool state_lost = false;
    bool disk_lost = false;
  };

  void list_active(Step step);
  Status status_of(const Snapshot& snapshot, std::size_t i, MessageStats& stats);

  const Scenario& scenario_;
  const FaultPlan& faults_;
  std::vector<Record> records_;
  std::vector<std::pair<std::uint32_t, const Fault*>> active_; ///< With their indices.
  std::vector<Return> returns_;
  bool depend_on_cells_ = false;
  bool anyone_paused_ = false;
  bool anyone_lost_ = false;
  bool all_ran_ = false; ///< After the last `apply`, so that the next may have nothing to do.
  bool all_gone_ = false;
  bool shifted_ = false;
  std::vector<AgentRange> stopping_; ///< The groups under `stop_when_settled`.
  std::uint64_t revision_ = 0;
};

} // namespace covey
