#pragma once

#include <limits>

#include "covey/controller.hpp"

namespace covey {

__extension__ using Wide = unsigned __int128;

/// One of a scenario's `networks`, from 1. Without those, its `radio` is number 0.
using NetworkId = std::uint8_t;

/// A step that no run reaches.
inline constexpr Step never = std::numeric_limits<Step>::max();

/// The square of the distance between two cells' centres.
constexpr double squared_distance(Cell a, Cell b) {
  const double dx = a.x - b.x;
  const double dy = a.y - b.y;
  return dx * dx + dy * dy;
}

} // namespace covey
