#pragma once

#include "backends/direct/direct.hpp"
#include "robot/virtual_swarm.hpp"

namespace covey {

/// The robots of the `direct` backend, in virtual time. Each run gets new ones.
class DirectRobots final : public RobotRunner {
public:
  /// `world` must outlive this. `on_wait` is as in `RobotSetup`.
  DirectRobots(World& world, std::chrono::milliseconds timeout, std::function<void()> on_wait)
      : world_(world), timeout_(timeout), on_wait_(std::move(on_wait)) {}

  void begin_run() override;
  void take_turns() override;

  /// During a run, and after it until `stop`.
  VirtualAgent* find(AgentId id) override { return swarm_.value().find(id); }

  /// Returns what the run has taken from `snapshots`.
  CacheUse stop();

  /// The first step in which the robots of the two last runs have printed or told otherwise, which
  /// digests leave out.
  std::optional<Step> first_other_step(const DirectRobots& other) const;

  /// The most of any of its robots, as in `VirtualAgent`.
  std::uint64_t start_up_calls() const { return start_up_calls_; }

  bool keeps_event_hashes = false; ///< For `first_other_step`.
  /// No robot runs beyond this time, though its step goes on.
  Time last_moment = Time::max();
  SnapshotCache* snapshots = nullptr; ///< These two are for the runs to come.
  KeptSupervisors* supervisors = nullptr;

private:
  World& world_;
  std::chrono::milliseconds timeout_;
  std::function<void()> on_wait_;
  std::optional<VirtualSwarm> swarm_;
  std::map<Step, std::uint64_t> event_hashes_;
  std::uint64_t start_up_calls_ = 0;
};

} // namespace covey
