#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "model/limits.hpp"
#include "model/world/grid.hpp"

namespace covey {

/// A position in metres, in the coordinates of the user's files; or a velocity. z is up.
struct Point {
  double x = 0;
  double y = 0;
  double z = 0;

  bool operator==(const Point&) const = default;
};

constexpr Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
constexpr Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
constexpr Point operator*(Point a, double by) { return {a.x * by, a.y * by, a.z * by}; }
constexpr double dot(Point a, Point b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
constexpr double squared_metres(Point a, Point b) { return dot(a - b, a - b); }

constexpr Point point_of(const Xyz& xyz) { return {xyz[0], xyz[1], xyz[2]}; }
constexpr Xyz xyz_of(Point point) { return {point.x, point.y, point.z}; }

/// False for NaN too.
inline bool is_in_range(const Xyz& xyz) {
  return std::ranges::all_of(xyz, [](double part) { return std::abs(part) <= limits::metres; });
}

/// As the line protocol spells it.
constexpr const char* name_of(MotionCommand::Kind kind) {
  return std::array{"velocity", "go_to", "pose"}.at(static_cast<std::size_t>(kind));
}

/// For a sentence, as in "[12.5, 40, 3]".
std::string point_text(Point point);

double length_of(Point way);
double metres_between(Point a, Point b);

/// The point at that share of the way, from 0 to 1.
constexpr Point between(Point from, Point to, double share) { return from + (to - from) * share; }

/// The smallest box round some points.
struct Bounds {
  static constexpr double infinity = std::numeric_limits<double>::infinity();

  Point low{infinity, infinity, infinity};
  Point high{-infinity, -infinity, -infinity};

  void add(Point point) {
    low = {std::min(low.x, point.x), std::min(low.y, point.y), std::min(low.z, point.z)};
    high = {std::max(high.x, point.x), std::max(high.y, point.y), std::max(high.z, point.z)};
  }

  bool empty() const { return low.x > high.x; }

  /// At any height.
  bool contains(Point point) const {
    return low.x <= point.x && point.x <= high.x && low.y <= point.y && point.y <= high.y;
  }
};

/// How the grid lies in those coordinates.
struct Scale {
  double cell_size = 1; ///< In metres.
  Point origin;         ///< Of the grid's top left corner.
  bool y_up = false;    ///< As on a ROS map. Rows always count downwards.

  /// A position in cells from that corner, and back.
  Point to_cells(Point position) const {
    return {(position.x - origin.x) / cell_size,
            (y_up ? origin.y - position.y : position.y - origin.y) / cell_size};
  }
  Point to_metres(Point cells) const {
    return {origin.x + cells.x * cell_size, origin.y + (y_up ? -cells.y : cells.y) * cell_size};
  }

  Point centre_of(Cell cell) const { return to_metres({cell.x + 0.5, cell.y + 0.5}); }

  /// The nearest cell, for a position that is off the grid.
  Cell cell_at(Point position, const Grid& grid) const;

  Bounds bounds_of(const Grid& grid) const;

  bool operator==(const Scale&) const = default;
};

/// How many walls the line between two positions meets, the same both ways. Closed cells that
/// follow each other are one wall. As in `Grid::in_sight`, it may graze one corner, but not two.
int walls_between(const Grid& grid, const Scale& scale, Point a, Point b);

} // namespace covey
