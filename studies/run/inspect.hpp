#pragma once

#include "model/result.hpp"
#include "process/child_end.hpp"
#include "process/exec_controllers.hpp"
#include "robot/cache/snapshot_cache.hpp"

namespace covey {

struct Inspection {
  AgentId agent = 0;
  int service = 0;
  std::optional<Time> time;         ///< None for the run's end.
  std::vector<std::string> command; ///< Empty for a shell.
  std::chrono::milliseconds timeout = ExecOptions{}.timeout;
  SnapshotCache* snapshots = nullptr;
  int output = -1; ///< The command's standard output, if not this process's.
  std::function<void(std::string_view)> on_note;
  std::function<void()> on_start; ///< Just before the command.
};

/// Runs a scenario up to a time, and then a command inside one robot, on this process's terminal.
/// Throws `InputError` and `RunError`.
ChildEnd inspect_robot(const Scenario& scenario, const Inspection& inspection);

} // namespace covey
