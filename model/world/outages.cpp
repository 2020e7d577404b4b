#include "model/world/outages.hpp"

#include <algorithm>
#include <utility>

#include "model/faults/stages.hpp"
#include "model/world/invariant_checker.hpp"

namespace covey {

Outages::Outages(const Scenario& scenario, const FaultPlan& faults)
    : scenario_(scenario), faults_(faults) {
  for (const Group& group : scenario.groups) {
    const auto found = group.params.find("stop_when_settled");
    if (found != group.params.end() && found->second == Param{true}) {
      stopping_.push_back({group.first, group.first + group.count - 1});
    }
  }
}

// The rule compares a state with the truth, which no controller sees, so the world applies it.
void Outages::stop_settled_agents(Snapshot& snapshot) {
  for (const AgentRange agents : stopping_) {
    for (std::size_t i = agents.first - 1; i < agents.last; ++i) {
      if (snapshot.up(i) && snapshot.status[i] != Status::stopped &&
          !unsettled_feature(scenario_, snapshot.state(i))) {
        snapshot.status[i] = Status::stopped;
        ++revision_;
      }
    }
  }
}

void Outages::list_active(Step step) {
  active_.clear();
  for (const std::uint32_t index : faults_.stack_order()) {
    if (faults_[index].active_at(step) && faults_[index].kind->stage() == FaultStage::outage) {
      active_.emplace_back(index, &faults_[index]);
    }
  }
  for (const FaultPlan::Begun& begun : faults_.begun()) {
    if (begun.fault.active_at(step) && faults_[begun.index].waits_for_each_agent()) {
      active_.emplace_back(begun.index, &begun.fault);
    }
  }
}

const std::vector<Outages::Return>& Outages::apply(Snapshot& snapshot, MessageStats& stats) {
  returns_.clear();
  list_active(snapshot.step);
  depend_on_cells_ = std::ranges::any_of(
      active_, [](const auto& entry) { return entry.second->target.region.has_value(); });
  anyone_paused_ = shifted_ = false;
  const bool all_run = active_.empty() && stopping_.empty() && !anyone_lost_;
  if (all_ran_ && all_run) {
    return returns_;
  }
  all_ran_ = all_run;
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    const Status status = status_of(snapshot, i, stats);
    if (!snapshot.up(i) && status != Status::down) {
      returns_.push_back({snapshot.peer(i).id, std::exchange(records_[i].state_lost, false),
                          std::exchange(records_[i].disk_lost, false)});
    }
    shifted_ = shifted_ || snapshot.status[i] != status;
    snapshot.status[i] = status;
    anyone_paused_ = anyone_paused_ || status == Status::paused;
  }
  all_gone_ = std::ranges::all_of(records_, &Record::gone);
  revision_ += shifted_ ? 1 : 0;
  return returns_;
}

bool Outages::lose(AgentRange agents) {
  anyone_lost_ = true;
  for (AgentId id = agents.first; id <= agents.last; ++id) {
    records_[id - 1].lost = true;
  }
  return !std::ranges::all_of(records_, &Record::lost);
}

Status Outages::status_of(const Snapshot& snapshot, std::size_t i, MessageStats& stats) {
  Record& record = records_[i];
  record.gone = record.lost;
  if (record.lost) {
    return Status::down;
  }
  Status status = Status::running;
  const Peer agent = snapshot.peer(i);
  for (const auto& [index, active] : active_) {
    const Fault& fault = *active;
    const auto& kind = kind_as<OutageFault>(fault);
    const bool crash = kind.status() == Status::down;
    // One draw per agent, not per step: an outage lasts until its fault ends.
    if ((!crash && status == Status::down) || !fault.strikes(agent, Draws{scenario_.seed})) {
      continue;
    }
    status = kind.status();
    if (snapshot.status[i] != status || fault.from.step == snapshot.step) {
      stats.count_hits(index);
    }
    record.gone = record.gone || (crash && fault.until.step == never);
    record.state_lost = record.state_lost || kind.loses_state(fault);
    record.disk_lost = record.disk_lost || kind.loses_disk(fault);
  }
  return status;
}

} // namespace covey
