#pragma once

#include <compare>
#include <cstdint>
#include <limits>

namespace covey {

/// Agents are numbered from 1.
using AgentId = std::uint32_t;

/// Steps are numbered from 0.
using Step = std::uint32_t;

/// A step that no run reaches.
inline constexpr Step never = std::numeric_limits<Step>::max();

/// A grid position, counted from 0 at the top left.
struct Cell {
  std::int32_t x = 0;
  std::int32_t y = 0;

  auto operator<=>(const Cell&) const = default;
};

/// The square of the distance between two cells' centres.
constexpr double squared_distance(Cell a, Cell b) {
  const double dx = a.x - b.x;
  const double dy = a.y - b.y;
  return dx * dx + dy * dy;
}

} // namespace covey
