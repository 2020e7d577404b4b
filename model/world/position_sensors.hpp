#pragma once

#include "model/faults/fault_plan.hpp"
#include "model/scenario.hpp"
#include "model/world/snapshot.hpp"

namespace covey {

/// Tells agents with positions where they are, as far as the faults let it.
class PositionSensors {
public:
  /// Both must outlive this.
  PositionSensors(const Scenario& scenario, const FaultPlan& faults)
      : scenario_(scenario), faults_(faults) {}

  void read(const Snapshot& snapshot, MessageStats& stats);

  /// That of agent `i + 1`, or null. It lives until the next `read`.
  const PositionFix* fix(std::size_t i) const {
    return fixes_.empty() || !fixes_[i] ? nullptr : &*fixes_[i];
  }

private:
  const Scenario& scenario_;
  const FaultPlan& faults_;
  std::vector<std::uint32_t> active_;
  std::vector<std::optional<PositionFix>> fixes_;
};

} // namespace covey
