#pragma once

#include <memory>
#include <vector>

#include "backends/direct/fast_path.hpp"
#include "model/networks/fabric.hpp"
#include "model/world/world.hpp"

namespace covey {

/// The direct backend's robots.
class RobotRunner {
public:
  virtual ~RobotRunner() = default;

  virtual void begin_run() = 0;

  /// Null if that agent has no robot.
  virtual Agent* find(AgentId id) = 0;

  /// Takes the robots through the open step, and gives the world their replies.
  virtual void take_turns() = 0;
};

/// The `direct` backend: a world and its agents in a plain loop.
class Direct {
public:
  /// All must outlive this. `robots` is used if the scenario has any. The world may be restarted,
  /// for one run after another.
  Direct(World& world, ControllerSource& controllers, RobotRunner* robots = nullptr);

  Direct(const Direct&) = delete;
  Direct& operator=(const Direct&) = delete;

  /// Takes a step, or several quiet ones. False once the run has ended.
  bool advance();

  /// How many steps the fast path has taken, over all runs.
  std::uint64_t fast_steps() const { return fast_steps_; }

private:
  void start_agents(std::span<const AgentId> starting);
  void follow_faults();
  void full_step();
  void use_media();
  void take_turns(std::span<const AgentId> ids, bool choose_moves);

  World& world_;
  RobotRunner* robots_;
  LinkRules rules_;
  std::unique_ptr<Fabric> fabric_;      ///< The controllers', with `networks`.
  std::vector<ControllerAgent> agents_; ///< By number. Those of robots stay unused.
  std::vector<AgentId> busy_;
  std::vector<Packet> packets_;
  std::unique_ptr<FastPath> fast_path_; ///< Null unless the agents can take it.
  std::uint64_t fast_steps_ = 0;
};

/// Runs a world to its end.
void run_direct(World& world, ControllerSource& controllers, RobotRunner* robots = nullptr);

} // namespace covey
