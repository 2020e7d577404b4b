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

bool Fault::needs_disk() const { return kind->info().cuts_power || (when && when->disk_call); }

bool Fault::waits_for_each_agent() const {
  return when && !when->agent && kind->stage() == FaultStage::outage;
}

bool Fault::takes_cue_from(const Peer& robot) const {
  if (when->agent) {
    return when->agent == robot.id;
  }
  return target.covers(robot) &&
         (target.between.empty() || has_agent(target.between[0], robot.id) ||
          has_agent(target.between[1], robot.id));
}

Fault Fault::begun_by(AgentId robot, Time event, Step next, Time step) const {
  Fault begun = *this;
  const Time last = start_of(limits::steps, step);
  const Time start = std::min(std::max(event + when->after, start_of(next, step)), last);
  begun.step_length = step;
  begun.from = Trigger::at(start, step);
  begun.until =
      length ? Trigger::at(std::min(start + length->length(step), last), step) : Trigger{never};
  if (!kind->hits_links()) { // It goes by steps, and must last for one.
    begun.from = {begun.from.step};
    begun.until = {std::max(begun.until.step, begun.from.step + 1)};
  }
  if (waits_for_each_agent()) {
    begun.target = {.agents = {{robot, robot}}};
  }
  begun.when.reset();
  begun.length.reset();
  return begun;
}

bool Fault::strikes(const Peer& agent, const Draws& draws) const {
  return target.covers(agent) && draws.chance(key(0, agent.id), p);
}

bool Fault::inert() const { return kind->is_inert(*this); }

DrawKey Fault::key(Step step, std::uint32_t subject, std::uint32_t object,
                   std::uint32_t variant) const {
  const auto purpose = static_cast<Purpose>(static_cast<int>(Purpose::fault) + kind->number());
  return {purpose, step, subject, object, stream.value_or(0), variant};
}

} // namespace covey
