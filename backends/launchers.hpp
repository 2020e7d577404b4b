#pragma once

#include "network/world/launcher.hpp"

namespace covey {

/// How long workers get to end by themselves: a little more than they give their programs, or
/// time enough to take many robots down.
inline std::chrono::milliseconds worker_exit_grace(const WorkerOptions& shared) {
  return std::chrono::milliseconds{shared.robots.empty() ? 1100 : 15'000};
}

/// The arguments that start a worker for these agents, with their robots and no controller's
/// program.
std::vector<std::string> agent_words(const WorkerOptions& shared, AgentRange agents);

/// Workers as threads of this process. `shared` holds what their options have in common.
std::unique_ptr<Launcher> make_thread_launcher(const WorkerOptions& shared);

/// Whether a worker thread was left running because it would not end. The process should then exit
/// without destroying its globals.
bool worker_thread_abandoned();

/// Workers as child processes that run `program agent`.
std::unique_ptr<Launcher> make_process_launcher(const std::vector<std::string>& program,
                                                const WorkerOptions& shared);

} // namespace covey
