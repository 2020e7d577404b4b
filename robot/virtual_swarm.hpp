#pragma once

#include "model/link/lookahead.hpp"
#include "robot/home_core.hpp"
#include "robot/robot_set.hpp"
#include "robot/virtual_agent.hpp"

namespace covey {

/// Advances robots in virtual time. No frame arrives sooner than the latency, so each may run that
/// far beyond the next thing that any other does. Those that may run do so side by side.
class VirtualSwarm final : public RobotSet<VirtualAgent> {
public:
  /// `place` is as for `HomeCore`. It has one if other workers have robots too, and its own
  /// then keep to that core.
  VirtualSwarm(const RobotSetup& setup, std::optional<std::size_t> place);

  /// As in `RobotSet`.
  void begin_step(const StepConditions& conditions, const std::function<Turn(AgentId)>& turn_of);

  /// Runs them until that time, by which no frame from elsewhere is yet to come. It stops earlier
  /// where an answer to one of `leaving` may.
  void run_until(Time horizon);

  /// When the first has something to do.
  Time next();

  std::vector<Packet> leaving; ///< Frames and announcements for other workers.

private:
  /// Returns when the first of those that leave is due.
  Time route_packets();
  void spread_over_cores();

  struct Task {
    VirtualAgent* robot;
    Time until;
    int core;
  };

  Lookahead::Limits limits_;
  HomeCore home_;
  bool has_other_workers_;
  std::vector<Task> tasks_;
};

} // namespace covey
