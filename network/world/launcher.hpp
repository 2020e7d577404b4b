#pragma once

#include <memory>
#include <optional>
#include <string>

#include "network/worker/worker_options.hpp"

namespace covey {

/// Starts a run's workers, each known by its first agent. None of them outlives it.
class Launcher {
public:
  struct Death {
    AgentId first = 0;
    std::string how; ///< As in "was killed by signal 9".
    std::string last_output;
    bool crashed = false; ///< By a fault in its own code.
  };

  virtual ~Launcher() = default;

  /// Throws `RunError`.
  virtual void start(AgentId first, std::uint32_t count) = 0;

  /// Whether something is still being started.
  virtual bool busy() const { return false; }

  /// Ends a worker without warning. False if that cannot be done to these workers.
  virtual bool kill(AgentId first) = 0;

  /// A worker that ended by itself, if there is one.
  virtual std::optional<Death> find_dead() = 0;

  /// Where a worker runs, as in "process 4711".
  virtual std::string place_of(AgentId first) const = 0;
};

} // namespace covey
