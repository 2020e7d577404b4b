#pragma once

#include "model/controller_agent.hpp"
#include "model/world/world.hpp"

namespace covey {

/// Takes quiet steps for a swarm on built-in controllers, by the same rules as full ones but with
/// less work. Such an agent changes only when it has a peer or a reading, and always takes the
/// built-in walk. So the walks are computed ahead, and a controller runs only at those events.
/// user_fast_path.hpp has one for other controllers.
class FastPath {
public:
  /// For agents that have just started; null if there is none for them. The world, `rules` and
  /// `agents` must outlive it.
  static std::unique_ptr<FastPath> make(World& world, const LinkRules& rules,
                                        std::span<ControllerAgent> agents);

  virtual ~FastPath() = default;

  /// Takes the step that has been checked, and perhaps more. False, with none taken, if that step
  /// is not quiet, or a link fault may alter one of its messages.
  virtual bool run() = 0;

  /// Whether, in a full step, an agent with nothing to hear or read can be left alone.
  virtual bool skips_idle_agents() const { return true; }

  /// These two take the place of the world's, in a full step whose walks are predictable. False if
  /// the world must open the step after all.
  virtual bool open_step() = 0;
  virtual void close_step() = 0;

  /// Brings the agents' states up to date, for a full step.
  virtual void sync_agents() = 0;
};

} // namespace covey
