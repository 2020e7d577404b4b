#pragma once

#include <map>

#include "robot/robot_agent.hpp"
#include "robot/robot_plan.hpp"

namespace covey {

/// What it takes to start the robots of one worker, or of a whole run.
struct RobotSetup {
  std::vector<pb::RobotPlan> plans;
  AgentRange hosted;
  std::uint32_t agents = 0; ///< In the swarm.
  LinkRules rules;
  Time step_length{};
  std::chrono::milliseconds timeout{}; ///< For a thread that spins.
  MessageStats& stats;
  ControllerSource& others; ///< For the agents without a robot.

  /// Is called several times a second while robots keep the thread. It may throw.
  std::function<void()> on_wait;
};

/// Those robots, each with its `RobotAgent` of that class.
template <class Agent>
class RobotSet : public ControllerSource {
public:
  /// What `setup` refers to must outlive this.
  explicit RobotSet(const RobotSetup& setup)
      : shared{{.rules = setup.rules,
                .stats = setup.stats,
                .agents = setup.agents,
                .timeout = setup.timeout,
                .on_wait = setup.on_wait}},
        others_(setup.others) {
    shared.rules.step_length = setup.step_length;
    for (const pb::RobotPlan& plan : setup.plans) {
      for (AgentId id = std::max(plan.first(), setup.hosted.first);
           id <= std::min(plan.last(), setup.hosted.last); ++id) {
        robots.try_emplace(id, id, plan, shared).first->second.power_on(0, false);
      }
    }
  }

  RobotSet(const RobotSet&) = delete;
  RobotSet& operator=(const RobotSet&) = delete;

  ~RobotSet() override {
    for (const auto& [id, robot] : robots) {
      robot.shut_down();
    }
  }

  std::unique_ptr<Controller> make(const Boot& boot, Step step) override {
    const auto robot = robots.find(boot.start.id);
    return robot == robots.end() ? others_.make(boot, step) : robot->second.boot(boot, step);
  }

  void crashed(AgentId id) override { others_.crashed(id); }

  typename Agent::Shared shared;
  std::map<AgentId, Agent> robots;

private:
  ControllerSource& others_;
};

} // namespace covey
