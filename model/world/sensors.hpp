#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "model/faults/fault_plan.hpp"
#include "model/scenario.hpp"
#include "model/world/detector.hpp"
#include "model/world/snapshot.hpp"

namespace covey {

/// Takes the agents' readings, with noise and sensor faults.
class Sensors {
public:
  /// All three must outlive this.
  Sensors(const Scenario& scenario, const FaultPlan& faults, const Detector& detector);

  /// Call it whenever a fault begins or ends.
  void follow_faults(Step step);

  /// Whether an agent that is on no feature may get a reading.
  bool may_invent() const { return may_invent_; }

  /// Fills `snapshot.readings`.
  void read(Snapshot& snapshot, MessageStats& stats);

  /// The readings of one running agent whose sensor detects those features, a bit each. They live
  /// until the next call.
  std::span<const Reading> read(Step step, Peer agent, std::uint64_t detected, MessageStats& stats);

  /// What `read` gives on any feature's cell, if that is always the same.
  const Reading* constant_reading() const {
    return active_.empty() && constant_ ? &*constant_ : nullptr;
  }

private:
  std::optional<double> sense(Step step, Peer agent, std::uint32_t feature, bool detected,
                              MessageStats& stats) const;

  const Scenario& scenario_;
  const FaultPlan& faults_;
  const Detector& detector_;
  std::vector<std::uint64_t> detected_; ///< By agent, as `Detector` gives it.
  std::optional<Reading> constant_;
  std::vector<std::uint32_t> active_;
  bool may_invent_ = false;
  std::array<Reading, limits::features> taken_;
};

} // namespace covey
