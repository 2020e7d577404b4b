#pragma once

#include <set>

#include "robot/init/commands.hpp"
#include "robot/tracer/machine.hpp"

namespace covey {

/// Waits for the stops and the ends of traced threads. All throws `RunError`.
class Stops {
public:
  /// The first two must outlive this. A thread may run for `timeout` between two stops.
  Stops(Machine& machine, Commands& commands, std::chrono::milliseconds timeout);

  /// Resumes a thread with PTRACE_CONT or PTRACE_SYSCALL, and gives its next stop, as a status of
  /// `wait` shifted right by 8. None if it has ended instead.
  std::optional<int> resume(Thread& thread, int request);

  /// Waits for the first stop of a thread that has just been made. False if it has ended.
  bool await_birth(Thread& thread);

  /// Waits for all threads that are dying, so that none is at work beside the next that runs.
  void await_deaths();

  /// Resumes a leader that exits alone, whose end is reported only with that of its process.
  void await_lone_exit(Thread& leader);

private:
  std::optional<int> await(Thread& thread);
  void on_end(pid_t id, int status, const rusage& usage);
  void check_running(const Thread& thread, std::optional<std::pair<Time, Time>>& since);

  Machine& machine_;
  Commands& commands_;
  std::chrono::milliseconds timeout_;
  std::set<pid_t> early_births_;
};

} // namespace covey
