#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "model/faults/fault.hpp"
#include "model/result.hpp"
#include "model/world/snapshot.hpp"

namespace covey {

class World;

/// A fault added or healed from outside the scenario.
struct FaultChange {
  Step step = 0; ///< The first step that it affects.
  std::uint32_t index = 0;
  std::optional<Fault> added; ///< None: fault `index` was healed.
};

/// Watches or steers a run from outside: a trace, a progress line, live control. All calls come on
/// the world's thread.
class RunObserver {
public:
  virtual ~RunObserver() = default;

  /// Before each step. Faults changed here apply to that step.
  virtual void between_steps(World& /*world*/) {}

  /// Several times a second while the world waits for workers.
  virtual void while_waiting(World& /*world*/) {}

  /// After each step, and for the last one, at which nothing is heard.
  virtual void on_snapshot(const Snapshot& /*snapshot*/) {}

  /// What the snapshots of a run with cameras should hold.
  virtual Pictures wants_pictures() const { return Pictures::none; }

  /// What the snapshots' logs should hold.
  virtual MessageDetail wants_messages() const { return MessageDetail::none; }

  /// Whether the snapshots should hold the robots' calls.
  virtual bool wants_calls() const { return false; }

  /// Whether it may yet add or heal a fault.
  virtual bool may_change_faults() const { return false; }

  virtual void on_change(const FaultChange& /*change*/) {}

  /// After the last snapshot of a run that has succeeded: a verdict, if it should fail after all.
  /// It may add to the run's metrics.
  virtual std::optional<Verdict> review(Metrics& /*metrics*/) { return std::nullopt; }

  /// A reason, if the run should end now as interrupted.
  virtual std::optional<std::string> wants_stop(const World& /*world*/) { return std::nullopt; }
};

} // namespace covey
