#pragma once

#include <memory>
#include <vector>

#include "backends/direct/fast_path.hpp"
#include "model/world/world.hpp"

namespace covey {

/// The `direct` backend: a world and its agents in a plain loop.
class Direct {
public:
  /// Both must outlive this. The world may be restarted, for one run after another.
  Direct(World& world, ControllerSource& controllers);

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
  void take_turns(std::span<const AgentId> ids, bool choose_moves);

  World& world_;
  LinkRules rules_;
  std::vector<Agent> agents_;
  std::vector<AgentId> busy_;
  std::vector<Packet> packets_;
  std::unique_ptr<FastPath> fast_path_; ///< Null unless the agents can take it.
  std::uint64_t fast_steps_ = 0;
};

/// Runs a world to its end.
void run_direct(World& world, ControllerSource& controllers);

} // namespace covey
