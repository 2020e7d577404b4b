#pragma once

#include <algorithm>
#include <limits>

#include "model/world/grid.hpp"

namespace covey {

/// A position in metres, in the coordinates of the user's files.
struct Point {
  double x = 0;
  double y = 0;

  bool operator==(const Point&) const = default;
};

constexpr double squared_metres(Point a, Point b) {
  return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

double metres_between(Point a, Point b);

/// The point at that share of the way, from 0 to 1.
constexpr Point between(Point from, Point to, double share) {
  return {from.x + (to.x - from.x) * share, from.y + (to.y - from.y) * share};
}

/// The smallest rectangle round some points.
struct Bounds {
  static constexpr double infinity = std::numeric_limits<double>::infinity();

  Point low{infinity, infinity};
  Point high{-infinity, -infinity};

  void add(Point point) {
    low = {std::min(low.x, point.x), std::min(low.y, point.y)};
    high = {std::max(high.x, point.x), std::max(high.y, point.y)};
  }

  bool empty() const { return low.x > high.x; }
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
