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
  };

  virtual ~Launcher() = default;

  /// Throws `RunError`.
  virtual void start(AgentId first, std::uint32_t count) = 0;

  /// An agent's controller has started.
  virtual void booted(AgentId /*id*/) {}

  /// Whether something is still being started.
  virtual bool busy() const { return false; }

  /// Ends a worker without warning. False if that cannot be done to these workers.
  virtual bool kill(AgentId first) = 0;

  /// A worker that ended by itself, if there is one.
  virtual std::optional<Death> find_dead() = 0;

  /// Where a worker runs, as in "process 4711".
  virtual std::string place_of(AgentId first) const = 0;
};

/// The environment variable from which a worker takes its key, if it has no other.
inline const std::string key_variable = "COVEY_KEY";

/// The arguments that start a worker for these agents, with no program.
std::vector<std::string> agent_words(const WorkerOptions& shared, AgentRange agents);

/// Workers as threads of this process. `shared` holds what their options have in common.
std::unique_ptr<Launcher> make_thread_launcher(const WorkerOptions& shared);

/// Whether a worker thread was left running because it would not end. The process should then exit
/// without destroying its globals.
bool worker_thread_abandoned();

/// Workers as child processes that run `program agent`.
std::unique_ptr<Launcher> make_process_launcher(const std::string& program,
                                                const WorkerOptions& shared);

} // namespace covey
