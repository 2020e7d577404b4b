#pragma once

#include "model/world/snapshot.hpp"

namespace covey {

struct Result;

/// What moves agents beyond the steps on the grid that the world grants: paths, vehicles, reported
/// poses, or the quadrotors of the plugin `physics`.
class Mover {
public:
  virtual ~Mover() = default;

  /// Begins a run on the snapshot's cells.
  virtual void place(Snapshot& snapshot) = 0;

  /// Takes what agent `i + 1` has asked for, if that is one of its own.
  virtual void propose(std::size_t /*i*/, const MotionCommand& /*command*/) {}

  /// What the user should know at a run's end.
  virtual void add_to(Result& /*result*/) const {}

  /// Brings its agents to where they are at a step that has just begun.
  virtual void move(Snapshot& snapshot) = 0;
};

} // namespace covey
