#pragma once

#include "model/faults/stages.hpp"
#include "model/link/link_rules.hpp"
#include <span>

namespace covey {

/// One way in which a message can be lost.
struct DropRule {
  Cause cause{};
  double chance = 0;
  DrawKey key;
  bool per_link = false; ///< One draw decides for all that two agents send each other in the step.
  std::optional<std::uint32_t> fault; ///< None for the radio's own.
};

/// How one message reaches one receiver, where the world measures in metres.
struct Reception {
  std::optional<double> squared_cells; ///< None where the two cells tell the distance.
  std::optional<double> rssi;
  std::span<const std::uint32_t> sparing; ///< The faults that pick other messages than this.

  bool is_spared_by(std::uint32_t fault) const { return std::ranges::count(sparing, fault) > 0; }

  bool is_too_weak(const Radio& radio) const { return rssi && *rssi < radio.sensitivity_dbm; }
};

/// Calls `drops` with each rule that applies to a message, in stacking order, until it returns
/// true. `number` is the message's, as in `MessageId`.
template <class Drops>
bool any_drop_rule(const LinkRules& rules, Step step, Peer sender, Peer receiver,
                   std::uint32_t number, const Reception& reception, Drops drops) {
  const Radio& radio = rules.radio;
  // Both ends draw by the same key, so a link fails in both directions at once.
  const AgentId low = std::min(sender.id, receiver.id);
  const AgentId high = std::max(sender.id, receiver.id);
  const auto by_radio = [&](const DropRule& rule) { return rule.chance > 0 && drops(rule); };
  const auto by_faults = [&](const std::vector<std::uint32_t>& indices, bool per_link) {
    return std::ranges::any_of(indices, [&](std::uint32_t index) {
      const Fault& fault = rules.faults[index];
      const auto& kind = kind_as<DropFault>(fault);
      return !reception.is_spared_by(index) &&
             (rules.fabric != nullptr && kind.info().acts_on_the_air
                  ? rules.covers_air(fault.target, sender, receiver)
                  : fault.target.covers(sender, receiver)) &&
             drops(DropRule{kind.cause(),
                            kind.chance(fault, rules.draws, {sender.id, receiver.id, step, number}),
                            per_link ? fault.key(step, low, high)
                                     : for_message(fault.key(step, sender.id, receiver.id), number),
                            per_link, index});
    });
  };
  const double squared_cells =
      reception.squared_cells.value_or(squared_distance(sender.cell, receiver.cell));
  const double share = radio.range > 0 ? squared_cells / (radio.range * radio.range) : 0;
  return by_radio(
             {Cause::link_drop, radio.link_drop, {Purpose::link_drop, step, low, high}, true}) ||
         by_faults(rules.dropping_links, true) ||
         by_radio({Cause::signal, reception.is_too_weak(radio) ? 1.0 : 0.0}) ||
         by_radio({Cause::distance, radio.distance_loss * share,
                   for_message({Purpose::distance_loss, step, sender.id, receiver.id}, number)}) ||
         by_radio({Cause::loss, radio.loss,
                   for_message({Purpose::loss, step, sender.id, receiver.id}, number)}) ||
         by_faults(rules.dropping_messages, false);
}

} // namespace covey
