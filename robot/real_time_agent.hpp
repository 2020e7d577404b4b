#pragma once

#include "robot/robot_agent.hpp"
#include "robot/run_clock.hpp"
#include "util/poller.hpp"

namespace covey {

/// In real time, an agent reads and writes its robot's TAP devices itself.
class RealTimeAgent final : public RobotAgent {
public:
  struct Shared : RobotAgent::Shared {
    Poller poller;
    RunClock clock;
  };

  static constexpr Fabric::Traffic traffic = Fabric::Traffic::real_frames;

  RealTimeAgent(AgentId id, const pb::RobotPlan& plan, Shared& shared);

  /// Gives the robot the frames that are due, and returns when the next one is.
  std::optional<Time> deliver();

  using RobotAgent::read_events;

private:
  Time now() override { return shared_.clock.now(); }
  void on_ready(std::vector<Descriptor>& descriptors) override;
  void on_power_off() override;
  void on_event(pb::RobotEvent& event) override {
    event.has_frame()
        ? send_frame(event.frame().bytes(), now(), static_cast<NetworkId>(event.frame().network()))
        : take(event, now());
  }

  /// Later the other robots must not wait.
  bool boot_waits(Step step) const override { return step == 0; }

  void read_frames(NetworkId network);

  Shared& shared_;
  Descriptor api_socket_;
  std::map<NetworkId, Descriptor> taps_;
};

} // namespace covey
