#include "robot/virtual_swarm.hpp"

#include "model/link/lookahead.hpp"

namespace covey {

VirtualSwarm::VirtualSwarm(const RobotSetup& setup, std::optional<std::size_t> place)
    : RobotSet(setup),
      limits_(Lookahead::Limits::of(setup.rules.radio, setup.networks, setup.rules.step_length)),
      home_(place), has_other_workers_(place.has_value()) {}

void VirtualSwarm::begin_step(const StepConditions& conditions,
                              const std::function<Turn(AgentId)>& turn_of) {
  RobotSet::begin_step(conditions, turn_of);
  route_packets(); // The last slice of the step before may have reached into this one.
}

Time VirtualSwarm::route_packets() {
  Time first_due = latest_time;
  for (Packet& packet : shared.packets) {
    if (packet.is_announcement()) {
      accept(packet);
    }
    if (robots.contains(packet.to)) {
      accept(std::move(packet));
    } else if (has_other_workers_) {
      first_due = std::min(first_due, packet.due.time());
      leaving.push_back(std::move(packet));
    }
  }
  shared.packets.clear();
  return first_due;
}

Time VirtualSwarm::next() {
  Time first = next_in_media();
  for (auto& [id, robot] : robots) {
    first = std::min(first, robot.next());
  }
  return first;
}

void VirtualSwarm::run_until(Time horizon) {
  const Time latency = limits_.latency;
  for (;;) {
    Lookahead lookahead{limits_, horizon};
    lookahead.add(next_in_media());
    for (auto& [id, robot] : robots) {
      lookahead.add(robot.next());
    }
    use_media_until(lookahead.safe_until(horizon));
    tasks_.clear();
    for (auto& [id, robot] : robots) {
      robot.link().use_air_until(lookahead.safe_until(horizon), shared.stats);
      const Time next = robot.next();
      const Time may = lookahead.safe_until(next);
      if (const std::optional<Time> until =
              next < may ? robot.cut(may, latency, horizon) : std::nullopt) {
        tasks_.push_back({&robot, *until, home_.core()});
      }
    }
    if (lookahead.is_done()) {
      return;
    }
    spread_over_cores();
    for (const Task& task : tasks_) {
      task.robot->begin_advance(task.until, 2 * latency, task.core);
    }
    for (const Task& task : tasks_) {
      task.robot->finish_advance();
    }
    horizon = std::min(horizon, route_packets() + latency);
  }
}

void VirtualSwarm::spread_over_cores() {
  constexpr Time cost_of_waking_a_core = std::chrono::microseconds{100};
  constexpr Time cost_of_moving = std::chrono::microseconds{300}; // Its caches stay behind.
  if (has_other_workers_ || tasks_.size() <= 1) {
    return;
  }
  std::map<int, Time> loads;
  for (const int core : home_.cores_to_share()) {
    loads[core] = core == home_.core() ? Time{} : cost_of_waking_a_core;
  }
  for (Task& task : tasks_) {
    const auto finish_on = [&](const auto& load) {
      return load.second +
             (load.first == task.robot->core() ? Time{} : cost_of_moving + task.robot->cost() / 2);
    };
    auto& [core, load] = *std::ranges::min_element(loads, {}, finish_on);
    task.core = core;
    load += task.robot->cost();
  }
  // A robot that runs on this core keeps the thread from giving orders, so it gets its own last.
  std::ranges::stable_partition(tasks_,
                                [&](const Task& task) { return task.core != home_.core(); });
}

} // namespace covey
