#pragma once

#include <string>

#include "actors/deadlines.hpp"
#include "actors/launcher.hpp"
#include "network/roster.hpp"

namespace covey {

/// Finds the worker that holds a run up. In lock-step one silent worker stalls its peers as well,
/// so the late ones are asked what they wait for.
class Watchdog {
public:
  /// `roster` and `launcher` must outlive this. There is no launcher for workers started by hand.
  Watchdog(const Roster& roster, Launcher* launcher, Deadlines deadlines)
      : roster_(roster), launcher_(launcher), deadlines_(deadlines) {}

  void note_progress() { idle_ticks_ = 0; }

  /// Throws `RunError`, naming the worker, if one is dead or overdue. True if it is time to probe.
  bool tick(Step step);

  /// As in "the worker of agent 3 (process 4711)".
  std::string name(WorkerId worker) const;

private:
  std::string blame(Step step) const;

  const Roster& roster_;
  Launcher* launcher_;
  Deadlines deadlines_;
  std::int64_t idle_ticks_ = 0;
};

} // namespace covey
