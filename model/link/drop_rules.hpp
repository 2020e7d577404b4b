#pragma once

#include <algorithm>
#include <optional>

#include "model/link/link_rules.hpp"
#include "model/link/message_stats.hpp"

namespace covey {

/// One way in which a message can be lost, with no memory of other steps.
struct DropRule {
  Cause cause{};
  double chance = 0;
  DrawKey key;
  std::optional<std::uint32_t> fault; ///< None for the radio's own.

  /// Whether one draw decides for all that two agents send each other in the step.
  bool per_link() const { return cause < Cause::distance; }
};

/// Calls `takes` with each hazard of a message, in stacking order, until it returns true.
template <class Takes>
bool any_drop_rule(const LinkRules& rules, Step step, Peer sender, Peer receiver, Takes takes) {
  const Radio& radio = rules.radio;
  // Both ends draw by the same key, so a link fails in both directions at once.
  const AgentId low = std::min(sender.id, receiver.id);
  const AgentId high = std::max(sender.id, receiver.id);
  const auto own = [&](Cause cause, double chance, const DrawKey& key) {
    return chance > 0 && takes(DropRule{cause, chance, key});
  };
  const auto injected = [&](FaultKind kind, Cause cause, AgentId subject, AgentId object) {
    return rules.has(kind) && std::ranges::any_of(rules.active, [&](std::uint32_t index) {
             const Fault& fault = rules.faults[index];
             return fault.kind == kind && fault.target.covers(sender, receiver) &&
                    fault.separates(low, high) &&
                    takes(DropRule{cause, fault.p, fault.key(step, subject, object), index});
           });
  };
  const double share =
      radio.range > 0 ? squared_distance(sender.cell, receiver.cell) / (radio.range * radio.range)
                      : 0;
  return own(Cause::link_drop, radio.link_drop, {Purpose::link_drop, step, low, high}) ||
         injected(FaultKind::link_drop, Cause::link_drop, low, high) ||
         injected(FaultKind::partition, Cause::partition, low, high) ||
         injected(FaultKind::jam, Cause::jam, low, high) ||
         own(Cause::distance, radio.distance_loss * share,
             {Purpose::distance_loss, step, sender.id, receiver.id}) ||
         own(Cause::loss, radio.loss, {Purpose::loss, step, sender.id, receiver.id}) ||
         injected(FaultKind::loss, Cause::loss, sender.id, receiver.id);
}

} // namespace covey
