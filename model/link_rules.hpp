#pragma once

#include <cstdint>
#include <vector>

#include "model/fault_plan.hpp"
#include "model/random.hpp"
#include "model/scenario.hpp"

namespace covey {

/// What the link layers of a run have in common. It changes only between steps.
struct LinkRules {
  Draws draws;
  Radio radio;
  FaultPlan faults;
  /// The link faults of the current step, in stacking order.
  std::vector<std::uint32_t> active;

  void begin_step(Step step) { faults.active(step, FaultKind::liar, FaultKind::corrupt, active); }
};

} // namespace covey
