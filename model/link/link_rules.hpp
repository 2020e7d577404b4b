#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "model/faults/fault_plan.hpp"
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

  bool may_lose = true;  ///< Whether anything can drop a message at this step.
  bool may_alter = true; ///< Whether anything can hold, copy, change or invent one.

  std::uint32_t kinds = 0; ///< A bit for each kind among the active faults.

  bool has(FaultKind kind) const { return (kinds >> static_cast<unsigned>(kind) & 1U) != 0; }

  void begin_step(Step step) {
    faults.active(step, FaultKind::liar, FaultKind::corrupt, active);
    kinds = 0;
    for (const std::uint32_t index : active) {
      kinds |= 1U << static_cast<unsigned>(faults[index].kind);
    }
    may_lose = std::ranges::any_of(
                   active, [&](std::uint32_t index) { return !alters(faults[index], true); }) ||
               radio.link_drop > 0 || radio.loss > 0 || radio.distance_loss > 0;
    may_alter = std::ranges::any_of(
        active, [&](std::uint32_t index) { return alters(faults[index], true); });
  }

  /// The same for one direction of one link, whose sender `speaks` or is silent.
  bool may_alter_between(const Peer& sender, const Peer& receiver, bool speaks) const {
    return std::ranges::any_of(active, [&](std::uint32_t index) {
      return alters(faults[index], speaks) && faults[index].target.covers(sender, receiver);
    });
  }

private:
  static bool alters(const Fault& fault, bool speaks) {
    return fault.kind == FaultKind::liar || (speaks && fault.kind > FaultKind::burst_loss);
  }
};

} // namespace covey
