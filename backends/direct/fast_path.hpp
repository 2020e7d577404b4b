#pragma once

#include <memory>
#include <span>

#include "model/agent.hpp"
#include "model/world/world.hpp"

namespace covey {

/// Takes calm steps for a swarm on built-in controllers, by the same rules as full ones but with
/// less work. Such an agent changes only when it has a peer or a reading, and always takes the
/// built-in walk. So the walks are laid ahead, and only those events are visited.
class FastPath {
public:
  /// For agents that have just started; null if they cannot coast. All three must outlive it.
  static std::unique_ptr<FastPath> make(World& world, const LinkRules& rules,
                                        std::span<Agent> agents);

  virtual ~FastPath() = default;

  /// Takes the admitted step and perhaps more of the calm ones before `until`. False, with none
  /// taken, if a link fault may alter one of that step's messages.
  virtual bool run(Step until) = 0;

  /// These two take the place of the world's, in a full step in which everyone walks freely and no
  /// status shifts.
  virtual void brief_agents() = 0;
  virtual void close_step() = 0;

  /// Brings the agents up to date, for a full step.
  virtual void sync_agents() = 0;
};

} // namespace covey
