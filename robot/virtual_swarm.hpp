#pragma once

#include "robot/home_core.hpp"
#include "robot/robot_set.hpp"
#include "robot/virtual_agent.hpp"

namespace covey {

/// Advances robots in virtual time. No frame arrives sooner than the latency, so each may run that
/// far beyond the next thing that any other does. Those that may run do so side by side.
class VirtualSwarm final : public RobotSet<VirtualAgent> {
public:
  /// `place` is as for `HomeCore`. With one, the robots keep to that core.
  VirtualSwarm(const RobotSetup& setup, std::optional<std::size_t> place);

  /// As in `RobotSet`.
  void begin_step(const FaultPlan* faults, const std::function<Turn(AgentId)>& turn_of);

  /// For a frame from a robot that is not among these.
  void accept(Packet packet);

  /// Runs them until that time, by which no frame from elsewhere is yet to come. It stops earlier
  /// where an answer to one of `leaving` may.
  void run_until(Time horizon);

  /// When the first has something to do.
  Time next();

  std::vector<Packet> leaving; ///< Frames for robots that are not among these.

private:
  /// Returns when the first of those that leave is due.
  Time route_packets();
  void spread_over_cores();

  struct Task {
    VirtualAgent* robot;
    Time until;
    int core;
  };

  HomeCore home_;
  bool keeps_to_home_;
  std::vector<Task> tasks_;
};

} // namespace covey
