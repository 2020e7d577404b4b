#pragma once

#include "network/world/launcher.hpp"

namespace covey {

/// How long workers get to end by themselves: a little more than they give their programs.
inline constexpr std::chrono::milliseconds worker_exit_grace{1100};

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
