#include "model/faults/fault.hpp"

#include <algorithm>
#include <array>

namespace covey {
namespace {

bool has(const AgentSet& set, AgentId id) {
  const auto range = std::ranges::lower_bound(set, id, {}, &AgentRange::last);
  return range != set.end() && range->first <= id;
}

} // namespace

std::string_view name_of(FaultKind kind) {
  static constexpr std::array<std::string_view, fault_kind_count> names{
      "crash",        "pause", "false_positive", "sensor_miss",
      "sensor_stuck", "liar",  "link_drop",      "partition",
      "jam",          "loss",  "burst_loss",     "duplicate",
      "bandwidth",    "delay", "reorder",        "corrupt"};
  return names.at(static_cast<std::size_t>(kind) - 1);
}

bool Region::contains(Cell cell) const {
  const Cell nearest{std::clamp(cell.x, low.x, high.x), std::clamp(cell.y, low.y, high.y)};
  return squared_distance(cell, nearest) <= radius * radius;
}

bool FaultTarget::covers(const Peer& agent) const {
  return (agents.empty() || has(agents, agent.id)) && (!region || region->contains(agent.cell));
}

bool FaultTarget::covers(const Peer& sender, const Peer& receiver) const {
  const auto crosses = [&](AgentId from, AgentId to) {
    return has(between[0], from) && has(between[1], to);
  };
  if (!between.empty() && !crosses(sender.id, receiver.id) &&
      (one_way || !crosses(receiver.id, sender.id))) {
    return false;
  }
  return covers(sender) || (!one_way && covers(receiver));
}

bool Fault::separates(AgentId a, AgentId b) const {
  return groups.empty() || std::ranges::any_of(groups, [&](const AgentSet& group) {
           return has(group, a) != has(group, b);
         });
}

DrawKey Fault::key(Step step, std::uint32_t subject, std::uint32_t object,
                   std::uint32_t variant) const {
  const auto purpose =
      static_cast<Purpose>(static_cast<int>(Purpose::fault) + static_cast<int>(kind));
  return {purpose, step, subject, object, stream.value_or(0), variant};
}

} // namespace covey
