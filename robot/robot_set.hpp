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
  LinkRules rules;          ///< With the length of a step, and `frame_latency`.
  std::vector<NetworkSpec> networks;
  std::chrono::milliseconds timeout{}; ///< For a thread that spins.
  bool logs_calls = false;
  MessageStats& stats;

  /// Is called several times a second while robots keep the thread. It may throw.
  std::function<void()> on_wait;
  CacheUse cache_use{};
};

/// What holds for all of them during a step.
struct StepConditions {
  Step step = 0;
  const FaultPlan* faults = nullptr; ///< Null unless they have changed.
  std::shared_ptr<const Topology> topology;
};

/// Those robots, each with its `RobotAgent` of that class.
template <class Member>
class RobotSet {
public:
  /// What `setup` refers to must outlive this.
  explicit RobotSet(const RobotSetup& setup)
      : shared{{.rules = setup.rules,
                .stats = setup.stats,
                .agents = setup.agents,
                .timeout = setup.timeout,
                .logs_calls = setup.logs_calls,
                .on_wait = setup.on_wait,
                .cache_use = setup.cache_use}} {
    if (!setup.networks.empty()) {
      fabric_.emplace(setup.networks, setup.agents, setup.rules, Member::traffic);
    }
    shared.rules.fabric = fabric_ ? &*fabric_ : nullptr;
    for (const pb::RobotPlan& plan : setup.plans) {
      for (AgentId id = std::max(plan.first(), setup.hosted.first);
           id <= std::min(plan.last(), setup.hosted.last); ++id) {
        robots.try_emplace(id, id, plan, shared).first->second.power_on(0, false);
      }
    }
  }

  RobotSet(const RobotSet&) = delete;
  RobotSet& operator=(const RobotSet&) = delete;

  ~RobotSet() {
    for (const auto& [id, robot] : robots) {
      robot.shut_down();
    }
  }

  /// Null if that agent is not among them.
  Member* find(AgentId id) {
    const auto robot = robots.find(id);
    return robot == robots.end() ? nullptr : &robot->second;
  }

  /// Every backend takes robots through a step by these two. In between, each robot's agent acts,
  /// and then the robots run.
  void begin_step(const StepConditions& conditions, const std::function<Turn(AgentId)>& turn_of) {
    if (conditions.faults != nullptr) {
      shared.rules.faults = *conditions.faults;
    }
    if (fabric_) {
      fabric_->begin_step(conditions.step, conditions.faults, conditions.topology);
    }
    for (auto& [id, robot] : robots) {
      robot.begin_step(turn_of(id));
    }
  }

  void finish_step(const std::function<void(AgentId, const AgentReply&)>& take_reply) {
    for (auto& [id, robot] : robots) {
      take_reply(id, robot.finish_step());
    }
  }

  /// Takes a frame for one of these robots, or an announcement.
  void accept(Packet packet) {
    if (fabric_ && fabric_->takes(packet)) {
      fabric_->add(std::move(packet));
    } else if (Member* robot = find(packet.to)) {
      robot->accept_frame(std::move(packet));
    }
  }

  /// Gives the robots the frames that are across a medium before that time, and returns which.
  std::vector<AgentId> use_media_until(Time end) {
    std::vector<AgentId> receivers;
    for (Packet& packet : fabric_ ? fabric_->run_until(end, shared.stats) : std::vector<Packet>{}) {
      if (Member* robot = find(packet.to)) {
        receivers.push_back(packet.to);
        robot->accept_frame(std::move(packet));
      }
    }
    return receivers;
  }

  /// No frame is across one before this.
  Time next_in_media() const {
    return fabric_ ? fabric_->next_event().value_or(latest_time) : latest_time;
  }

  typename Member::Shared shared;
  std::map<AgentId, Member> robots;

private:
  std::optional<Fabric> fabric_;
};

} // namespace covey
