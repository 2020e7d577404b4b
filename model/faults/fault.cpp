#include "model/faults/fault.hpp"

#include <algorithm>

#include "model/faults/fault_kind.hpp"

namespace covey {

bool has_agent(const AgentSet& set, AgentId id) {
  const auto range = std::ranges::lower_bound(set, id, {}, &AgentRange::last);
  return range != set.end() && range->first <= id;
}

AgentSet set_of(const std::vector<AgentId>& agents) {
  AgentSet set;
  for (const AgentId id : agents) {
    if (set.empty() || set.back().last + 1 != id) {
      set.push_back({id, id});
    }
    set.back().last = id;
  }
  return set;
}

std::vector<AgentId> members_of(const AgentSet& set) {
  std::vector<AgentId> members;
  for (const AgentRange range : set) {
    for (AgentId id = range.first; id <= range.last; ++id) {
      members.push_back(id);
    }
  }
  return members;
}

bool Region::contains(Cell cell) const {
  const Cell nearest{std::clamp(cell.x, low.x, high.x), std::clamp(cell.y, low.y, high.y)};
  return squared_distance(cell, nearest) <= radius * radius;
}

bool FaultTarget::covers(const Peer& agent) const {
  return (agents.empty() || has_agent(agents, agent.id)) &&
         (!region || region->contains(agent.cell));
}

bool FaultTarget::covers(const Peer& sender, const Peer& receiver) const {
  const auto crosses = [&](AgentId from, AgentId to) {
    return has_agent(between[0], from) && has_agent(between[1], to);
  };
  if (!between.empty() && !crosses(sender.id, receiver.id) &&
      (one_way || !crosses(receiver.id, sender.id))) {
    return false;
  }
  return covers(sender) || (!one_way && covers(receiver));
}

Fault Fault::with(FaultSetting setting, double value) const {
  Fault changed = *this;
  changed.set(setting, value);
  return changed;
}

bool Fault::inert() const { return kind->is_inert(*this); }

DrawKey Fault::key(Step step, std::uint32_t subject, std::uint32_t object,
                   std::uint32_t variant) const {
  const auto purpose = static_cast<Purpose>(static_cast<int>(Purpose::fault) + kind->number());
  return {purpose, step, subject, object, stream.value_or(0), variant};
}

} // namespace covey
