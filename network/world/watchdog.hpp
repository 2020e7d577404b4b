#pragma once

#include <optional>
#include <string>

#include "network/deadlines.hpp"
#include "network/world/launcher.hpp"
#include "network/world/worker_registry.hpp"

namespace covey {

/// Finds the workers that are dead or hold a run up. In lock-step one silent worker stalls its
/// peers as well, so the late ones are asked what they wait for.
class Watchdog {
public:
  struct Loss {
    WorkerId worker = 0;
    std::string what; ///< A sentence that names it.
    bool crashed = false;
  };

  /// `registry` and `launcher` must outlive this. There is no launcher for workers started by hand.
  Watchdog(WorkerRegistry& registry, Launcher* launcher, Deadlines deadlines)
      : registry_(registry), launcher_(launcher), deadlines_(deadlines) {}

  void note_progress() { idle_ticks_ = 0; }

  /// Counts a tick, and probes the workers that are late, or all if the run has stalled.
  void tick(Socket& socket);

  /// A worker that has ended, or whose connection has closed.
  std::optional<Loss> find_lost(Step step);

  /// A worker that has sent nothing for the whole deadline.
  std::optional<Loss> find_silent(Step step) const;

  /// Throws `RunError`, naming the culprit, if the run has stalled for the whole deadline.
  void check_progress(Step step) const;

  /// As in "the worker of agent 3 (process 4711)".
  std::string name(WorkerId worker) const;

private:
  std::int64_t deadline_ticks() const;
  std::string silence_of(WorkerId worker, Step step) const;

  WorkerRegistry& registry_;
  Launcher* launcher_;
  Deadlines deadlines_;
  std::int64_t idle_ticks_ = 0;
};

} // namespace covey
