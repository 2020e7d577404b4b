#pragma once

#include "model/world/snapshot.hpp"

namespace covey {

/// What moves agents beyond the steps on the grid that the world grants: paths, or the quadrotors
/// of the plugin `physics`.
class Mover {
public:
  virtual ~Mover() = default;

  /// Begins a run on the snapshot's cells.
  virtual void place(Snapshot& snapshot) = 0;

  /// Brings its agents to where they are at a step that has just begun.
  virtual void move(Snapshot& snapshot) = 0;
};

} // namespace covey
