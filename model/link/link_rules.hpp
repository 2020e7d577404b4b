#pragma once

#include <algorithm>

#include "model/faults/fault_plan.hpp"
#include "model/link/message_stats.hpp"
#include "model/random.hpp"
#include "model/scenario.hpp"

namespace covey {

class Fabric;

/// What the link layers on one network have in common. It changes only between steps.
struct LinkRules {
  Draws draws; ///< As `Draws::of_network` gives them.
  Radio radio;
  FaultPlan faults;
  MessageDetail detail = MessageDetail::none;

  /// The indices of the faults that are active at the current step, by stage.
  std::vector<std::uint32_t> forging;
  std::vector<std::uint32_t> dropping_links;
  std::vector<std::uint32_t> dropping_messages;
  std::vector<std::uint32_t> in_transit;
  std::vector<std::uint32_t> picking; ///< Those of all four that hit only some messages.

  bool may_lose = true;  ///< Whether anything can drop a message at this step.
  bool may_alter = true; ///< Whether anything can hold, copy, change or invent one.

  /// For frames, and for a shared channel. Otherwise a message counts in steps.
  Time step_length{};
  Time frame_latency{};
  NetworkId network = 0;         ///< The receiver's,
  NetworkId senders_network = 0; ///< and across a bridge another.
  Fabric* fabric = nullptr;      ///< With `networks`, it has the rules that apply.

  /// With `networks`: whether a target has an end of a hop through the air between two agents.
  bool covers_air(const FaultTarget& target, Peer sender, Peer receiver) const;

  void begin_step(Step step) {
    list_faults([&](const Fault& fault) { return fault.active_at(step); });
  }

  /// The same for a frame that leaves at that time.
  void begin_time(Time now) {
    list_faults([&](const Fault& fault) { return fault.active_at(now, step_length); });
  }

  template <class IsActive>
  void list_faults(IsActive is_active) {
    const std::array by_stage{&forging, &dropping_links, &dropping_messages, &in_transit};
    for (std::vector<std::uint32_t>* indices : by_stage) {
      indices->clear();
    }
    picking.clear();
    for (const std::uint32_t index : faults.stack_order()) {
      if (const Fault& fault = faults[index];
          is_active(fault) && fault.kind->hits_links() &&
          (fault.is_on(network) || fault.is_on(senders_network))) {
        by_stage[static_cast<std::size_t>(fault.kind->stage()) -
                 static_cast<std::size_t>(FaultStage::forge)]
            ->push_back(index);
        if (fault.picks_messages()) {
          picking.push_back(index);
        }
      }
    }
    may_lose = !dropping_links.empty() || !dropping_messages.empty() || radio.link_drop > 0 ||
               radio.loss > 0 || radio.distance_loss > 0 || radio.path_loss;
    may_alter = !forging.empty() || !in_transit.empty();
  }

  /// The same for one direction of one link, whose sender `speaks` or is silent.
  bool may_alter_between(const Peer& sender, const Peer& receiver, bool speaks) const {
    const auto covers = [&](std::uint32_t index) {
      return faults[index].target.covers(sender, receiver);
    };
    return std::ranges::any_of(forging, covers) ||
           (speaks && std::ranges::any_of(in_transit, covers));
  }
};

} // namespace covey
