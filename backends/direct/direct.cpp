#include "backends/direct/direct.hpp"

#include <algorithm>

namespace covey {

Direct::Direct(World& world, ControllerSource& controllers)
    : world_(world), rules_{.radio = world.scenario().radio} {
  agents_.reserve(world.snapshot().size());
  while (agents_.size() < world.snapshot().size()) {
    agents_.emplace_back(rules_, controllers);
  }
}

void Direct::full_step() {
  if (fast_path_) {
    fast_path_->sync_agents();
  }
  // Where the walks are laid ahead, an agent with nothing to hear or read can be left alone.
  const bool sparse = fast_path_ && world_.walks_freely() && !world_.statuses_shifted();
  sparse ? fast_path_->brief_agents() : world_.brief_agents();
  busy_.resize(agents_.size());
  std::size_t count = 0;
  AgentId next = 1;
  for (const Agent& agent : agents_) { // Without a branch, which would often be foreseen wrongly.
    busy_[count] = next;
    count += std::min<std::size_t>((sparse ? 0 : 1) + world_.news_for(next++) + agent.held(), 1);
  }
  const std::span busy{busy_.data(), count};
  packets_.clear();
  for (const AgentId id : busy) {
    agents_[id - 1].transmit(world_.turn(id), packets_, world_.step_stats());
  }
  for (Packet& packet : packets_) {
    Agent& receiver = agents_[packet.to - 1];
    receiver.accept(std::move(packet));
  }
  for (const AgentId id : busy) {
    Turn turn = world_.turn(id);
    turn.exits = sparse ? 0 : turn.exits; // The trail moves it, so it need not choose.
    world_.report(id, agents_[id - 1].act(turn, world_.step_stats()));
  }
  sparse ? fast_path_->close_step() : world_.close_step();
}

void Direct::start_agents(std::span<const AgentId> starting) {
  const Step step = world_.snapshot().step;
  if (step == 0) {
    rules_.draws = Draws{world_.scenario().seed};
    std::ranges::for_each(agents_, &Agent::forget_run);
  }
  for (const AgentId id : starting) {
    world_.booted(id, agents_[id - 1].boot(world_.boot(id), step));
  }
  if (step == 0 && !fast_path_) {
    fast_path_ = FastPath::make(world_, rules_, agents_);
  }
}

void Direct::follow_faults() {
  const Step step = world_.snapshot().step;
  if (step == 0 || rules_.faults.revision() != world_.faults().revision()) {
    rules_.faults = world_.faults();
  }
  rules_.begin_step(step);
}

bool Direct::advance() {
  if (const std::span<const AgentId> starting = world_.prepare_step(); !starting.empty()) {
    start_agents(starting);
  }
  if (world_.faults_turned()) {
    follow_faults();
  }
  if (!world_.admit_step()) {
    return false;
  }
  const Step quiet_until = world_.quiet_until();
  if (!fast_path_ || quiet_until == world_.snapshot().step || !fast_path_->run(quiet_until)) {
    full_step();
  }
  return true;
}

void run_direct(World& world, ControllerSource& controllers) {
  for (Direct direct{world, controllers}; direct.advance();) {
  }
}

} // namespace covey
