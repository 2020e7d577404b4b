#pragma once

#include "backends/direct/direct.hpp"
#include "robot/virtual_swarm.hpp"

namespace covey {

/// The robots of the `direct` backend, in virtual time. Each run gets new ones.
class DirectRobots final : public RobotRunner {
public:
  /// The first two must outlive this. `on_wait` is as in `RobotSetup`.
  DirectRobots(World& world, ControllerSource& others, std::chrono::milliseconds timeout,
               std::function<void()> on_wait)
      : world_(world), others_(others), timeout_(timeout), on_wait_(std::move(on_wait)) {}

  std::unique_ptr<Controller> make(const Boot& boot, Step step) override {
    return swarm_->make(boot, step);
  }
  void crashed(AgentId id) override { others_.crashed(id); }
  bool runs_in_process(const Boot& boot) const override { return others_.runs_in_process(boot); }

  void begin_run() override;
  void begin_step() override;
  void run_step(std::span<const std::pair<AgentId, AgentReply>> replies) override;

  void stop() { swarm_.reset(); }

  /// During a run, and after it until `stop`.
  VirtualAgent& robot(AgentId id) { return swarm_.value().robots.at(id); }

  /// No robot runs beyond this time, though its step goes on.
  Time last_moment = Time::max();

private:
  World& world_;
  ControllerSource& others_;
  std::chrono::milliseconds timeout_;
  std::function<void()> on_wait_;
  std::optional<VirtualSwarm> swarm_;
};

} // namespace covey
