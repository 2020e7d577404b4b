#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "model/fault_plan.hpp"
#include "model/frame.hpp"
#include "model/scenario.hpp"

namespace covey {

/// Takes the agents' readings, with noise and sensor faults.
class Sensors {
public:
  /// `scenario` and `faults` must outlive this.
  Sensors(const Scenario& scenario, const FaultPlan& faults);

  /// Fills `frame.readings`.
  void read(Frame& frame, Ledger& ledger);

private:
  std::optional<double> sense(Step step, Peer agent, std::uint32_t feature, Ledger& ledger) const;

  const Scenario& scenario_;
  const FaultPlan& faults_;
  Draws draws_;
  std::vector<bool> on_feature_; ///< By cell index.
  std::vector<std::uint32_t> active_;
};

} // namespace covey
