#include "backends/direct_robots.hpp"

namespace covey {

void DirectRobots::begin_run() {
  const Scenario& scenario = world_.scenario();
  swarm_.emplace(RobotSetup{.plans = robot_plans_of(scenario),
                            .hosted = {1, scenario.agent_count()},
                            .agents = scenario.agent_count(),
                            .rules = {.draws = Draws{scenario.seed},
                                      .radio = scenario.radio,
                                      .detail = world_.message_detail()},
                            .step_length = scenario.step_length(),
                            .timeout = timeout_,
                            .stats = world_.account().step_stats(),
                            .others = others_,
                            .on_wait = on_wait_},
                 std::nullopt);
}

void DirectRobots::begin_step() {
  if (world_.faults().changed()) {
    swarm_->shared.rules.faults = world_.faults().plan();
  }
  swarm_->begin_step([&](AgentId id) { return world_.turn(id); });
}

void DirectRobots::run_step(std::span<const std::pair<AgentId, AgentReply>> replies) {
  swarm_->run_until(std::min(time_of(world_.snapshot().step + 1.0, world_.scenario().step_length()),
                             last_moment));
  for (ProgramEvent& event : std::exchange(swarm_->shared.events, {})) {
    world_.take_event(std::move(event));
  }
  for (auto [id, reply] : replies) {
    VirtualAgent& robot = swarm_->robots.at(id);
    const std::vector<AgentId> heard = robot.link().take_heard();
    ReplyExtras extras = reply.extras != nullptr ? *reply.extras : ReplyExtras{};
    extras.bodies = robot.take_digest();
    world_.take_reply(id, {reply.state, reply.move, heard, robot.link().held(), &extras,
                           robot.link().take_air_load()});
  }
}

} // namespace covey
