#include "backends/direct_robots.hpp"

#include "model/link/lookahead.hpp"
#include "model/world/digest.hpp"

namespace covey {

void DirectRobots::begin_run() {
  const Scenario& scenario = world_.scenario();
  const LinkRules rules{.draws = Draws{scenario.seed},
                        .radio = scenario.radio,
                        .detail = world_.message_detail(),
                        .step_length = scenario.step_length()};
  event_hashes_.clear();
  swarm_.emplace(RobotSetup{.plans = robot_plans_of(scenario),
                            .hosted = {1, scenario.agent_count()},
                            .agents = scenario.agent_count(),
                            .rules = for_frames(rules, true),
                            .networks = scenario.networks,
                            .timeout = timeout_,
                            .logs_calls = world_.logs_calls(),
                            .stats = world_.account().step_stats(),
                            .on_wait = on_wait_,
                            .cache_use = snapshots != nullptr && snapshots->is_trusted()
                                             ? CacheUse{snapshots, supervisors}
                                             : CacheUse{}},
                 std::nullopt);
}

CacheUse DirectRobots::stop() {
  const CacheUse use = swarm_ ? swarm_->shared.cache_use : CacheUse{};
  start_up_calls_ = 0;
  if (swarm_) {
    for (const auto& [id, robot] : swarm_->robots) {
      start_up_calls_ = std::max(start_up_calls_, robot.start_up_calls());
    }
  }
  swarm_.reset();
  return use;
}

std::optional<Step> DirectRobots::first_other_step(const DirectRobots& other) const {
  const auto [own, others] = std::ranges::mismatch(event_hashes_, other.event_hashes_);
  const Step step = std::min(own == event_hashes_.end() ? never : own->first,
                             others == other.event_hashes_.end() ? never : others->first);
  return step == never ? std::nullopt : std::optional{step};
}

void DirectRobots::take_turns() {
  swarm_->begin_step({world_.snapshot().step,
                      world_.faults().changed() ? &world_.faults().plan() : nullptr,
                      world_.topology()},
                     [&](AgentId id) { return world_.turn(id); });
  for (auto& [id, robot] : swarm_->robots) {
    robot.act(world_.turn(id), swarm_->shared.stats);
  }
  const auto pass_events_on = [&] {
    for (ProgramEvent& event : std::exchange(swarm_->shared.events, {})) {
      if (keeps_event_hashes) {
        event_hashes_[world_.snapshot().step] += mix_text(
            mix_word(event.agent, static_cast<std::uint64_t>(event.time.count())), event.text);
      }
      world_.take_event(std::move(event));
    }
  };
  try {
    swarm_->run_until(std::min(
        time_of(world_.snapshot().step + 1.0, world_.scenario().step_length()), last_moment));
  } catch (const RobotError&) { // What was printed until then may tell why.
    pass_events_on();
    throw;
  }
  pass_events_on();
  swarm_->finish_step([&](AgentId id, const AgentReply& reply) { world_.take_reply(id, reply); });
}

} // namespace covey
