#include "backends/direct/direct.hpp"

#include <algorithm>

namespace covey {

Direct::Direct(World& world, ControllerSource& controllers, RobotRunner* robots)
    : world_(world), robots_(world.scenario().has_robots() ? robots : nullptr),
      rules_{.radio = world.scenario().radio,
             .detail = world.message_detail(),
             .step_length = world.scenario().step_length()} {
  agents_.reserve(world.snapshot().size());
  while (agents_.size() < world.snapshot().size()) {
    agents_.emplace_back(rules_, controllers);
  }
}

/// Replaces the packets that have to cross a medium with those that are through in this step.
void Direct::use_media() {
  const auto taken = std::ranges::stable_partition(
      packets_, [&](const Packet& packet) { return !fabric_->takes(packet); });
  for (Packet& packet : taken) {
    fabric_->add(std::move(packet));
  }
  packets_.erase(taken.begin(), taken.end());
  std::ranges::move(fabric_->run_until(start_of(world_.snapshot().step + 1, rules_.step_length),
                                       world_.account().step_stats()),
                    std::back_inserter(packets_));
}

void Direct::take_turns(std::span<const AgentId> ids, bool choose_moves) {
  MessageStats& stats = world_.account().step_stats();
  packets_.clear();
  for (const AgentId id : ids) {
    if (fast_path_) { // It may have walked for the agent.
      agents_[id - 1].place(world_.snapshot().cells[id - 1]);
    }
    if (!world_.snapshot().peers[id - 1].empty() || fabric_) {
      agents_[id - 1].transmit(world_.turn(id, false), packets_, stats);
    }
  }
  if (fabric_) {
    use_media();
  }
  for (Packet& packet : packets_) {
    ControllerAgent& receiver = agents_[packet.to - 1];
    receiver.accept(std::move(packet));
  }
  for (const AgentId id : ids) {
    world_.take_reply(id, agents_[id - 1].act(world_.turn(id, choose_moves), stats));
  }
}

void Direct::full_step() {
  if (fast_path_) {
    fast_path_->sync_agents();
  }
  // Where the walks are known ahead, an agent with nothing to hear or read can be left alone.
  const bool sparse = fast_path_ && fast_path_->skips_idle_agents() &&
                      world_.fast_path_access().walks_are_predictable();
  if (!sparse || !fast_path_->open_step()) {
    world_.open_step();
  }
  const Snapshot& swarm = world_.snapshot();
  if (fabric_) {
    fabric_->begin_step(swarm.step, world_.faults().changed() ? &rules_.faults : nullptr,
                        world_.topology());
  }
  busy_.resize(agents_.size());
  std::size_t count = 0;
  // Without a branch, which would often be mispredicted.
  for (AgentId id = 1; const ControllerAgent& agent : agents_) {
    busy_[count] = id;
    const std::size_t events = swarm.peers[id - 1].size() | swarm.readings[id - 1].size() |
                               (agent.has_messages_coming() ? 1U : 0U) | (sparse ? 0U : 1U);
    count += events != 0 ? 1 : 0;
    ++id;
  }
  if (robots_ != nullptr) {
    count = busy_.size() - std::ranges::remove_if(busy_, [&](AgentId id) {
                             return robots_->find(id) != nullptr;
                           }).size();
    robots_->take_turns();
  }
  take_turns({busy_.data(), count}, !sparse);
  sparse ? fast_path_->close_step() : world_.close_step();
}

void Direct::start_agents(std::span<const AgentId> starting) {
  const Step step = world_.snapshot().step;
  if (step == 0) {
    rules_.draws = Draws{world_.scenario().seed};
    if (const Scenario& scenario = world_.scenario();
        !scenario.networks.empty() && !scenario.has_only_robots()) {
      fabric_ = std::make_unique<Fabric>(scenario.networks, scenario.agent_count(), rules_,
                                         Fabric::Traffic::messages);
      rules_.fabric = fabric_.get();
    }
    std::ranges::for_each(agents_, &ControllerAgent::forget_run);
    if (robots_ != nullptr) {
      robots_->begin_run();
    }
  }
  for (const AgentId id : starting) {
    Agent* robot = robots_ != nullptr ? robots_->find(id) : nullptr;
    world_.booted(id, (robot != nullptr ? *robot : agents_[id - 1]).boot(world_.boot(id), step));
  }
  if (step == 0 && !fast_path_ && robots_ == nullptr) {
    fast_path_ = FastPath::make(world_, rules_, agents_);
  }
}

void Direct::follow_faults() {
  const Step step = world_.snapshot().step;
  const FaultPlan& plan = world_.faults().plan();
  if (step == 0 || rules_.faults.revision() != plan.revision()) {
    rules_.faults = plan;
  }
  rules_.begin_step(step);
}

bool Direct::advance() {
  if (const std::span<const AgentId> starting = world_.prepare_step(); !starting.empty()) {
    start_agents(starting);
  }
  if (world_.faults().changed()) {
    follow_faults();
  }
  if (!world_.check_step()) {
    return false;
  }
  const Step step = world_.snapshot().step;
  if (fast_path_ && rules_.picking.empty() && fast_path_->run()) {
    fast_steps_ += world_.snapshot().step - step;
  } else {
    full_step();
  }
  return true;
}

void run_direct(World& world, ControllerSource& controllers, RobotRunner* robots) {
  for (Direct direct{world, controllers, robots}; direct.advance();) {
  }
}

} // namespace covey
