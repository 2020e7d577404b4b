#include "model/movement/geometry.hpp"
#include "util/numbers.hpp"

#include <cmath>
#include <tuple>

namespace covey {
namespace {

Cell nearest_cell(Point cells, const Grid& grid) {
  const auto index = [](double at, std::int32_t count) {
    constexpr double rounding = 1e-9; // 0.3 / 0.1 is not quite 3.
    return static_cast<std::int32_t>(std::clamp(at + rounding, 0.0, count - 1.0));
  };
  return {index(cells.x, grid.width()), index(cells.y, grid.height())};
}

/// Narrows a line, whose ends are in cells, to its part on the grid. False if there is none.
bool clip_to_grid(Point& a, Point& b, const Grid& grid) {
  double first = 0;
  double last = 1;
  for (const auto& [from, way, side] :
       {std::tuple{a.x, b.x - a.x, grid.width()}, {a.y, b.y - a.y, grid.height()}}) {
    if (way != 0) {
      first = std::max(first, std::min(-from / way, (side - from) / way));
      last = std::min(last, std::max(-from / way, (side - from) / way));
    } else if (from < 0 || from > side) {
      return false;
    }
  }
  std::tie(a, b) = std::pair{between(a, b, first), last < 1 ? between(a, b, last) : b};
  return first <= last;
}

} // namespace

std::string point_text(Point point) {
  return "[" + short_number(point.x) + ", " + short_number(point.y) + ", " + short_number(point.z) +
         "]";
}

double length_of(Point way) { return std::sqrt(dot(way, way)); }

double metres_between(Point a, Point b) { return std::sqrt(squared_metres(a, b)); }

Cell Scale::cell_at(Point position, const Grid& grid) const {
  return nearest_cell(to_cells(position), grid);
}

Bounds Scale::bounds_of(const Grid& grid) const {
  Bounds bounds;
  bounds.add(origin);
  bounds.add(to_metres({1.0 * grid.width(), 1.0 * grid.height()}));
  return bounds;
}

int walls_between(const Grid& grid, const Scale& scale, Point a, Point b) {
  if (grid.open_cells() == grid.size()) {
    return 0;
  }
  if (std::tie(b.x, b.y) < std::tie(a.x, a.y)) {
    std::swap(a, b);
  }
  a = scale.to_cells(a);
  b = scale.to_cells(b);
  if (!clip_to_grid(a, b, grid)) {
    return 0;
  }
  Cell at = nearest_cell(a, grid);
  const Cell end = nearest_cell(b, grid);
  const Cell toward{end.x > at.x ? 1 : -1, end.y > at.y ? 1 : -1};
  const Point way{std::abs(b.x - a.x), std::abs(b.y - a.y)};
  int walls = 0;
  bool in_wall = false;
  const auto pass = [&](bool is_closed) {
    walls += is_closed && !in_wall ? 1 : 0;
    in_wall = is_closed;
  };
  for (pass(!grid.is_open(at)); at != end; pass(!grid.is_open(at))) {
    // Positive when the line leaves the cell sideways, negative when up or down, 0 at a corner.
    const double lead = std::abs(at.y + (toward.y + 1) / 2.0 - a.y) * way.x -
                        std::abs(at.x + (toward.x + 1) / 2.0 - a.x) * way.y;
    const double rounding = 1e-9 * (way.x + way.y);
    const bool sideways = at.x != end.x && (at.y == end.y || lead >= -rounding);
    const bool vertical = at.y != end.y && (at.x == end.x || lead <= rounding);
    if (sideways && vertical && !grid.is_open({at.x + toward.x, at.y}) &&
        !grid.is_open({at.x, at.y + toward.y})) {
      pass(true);
    }
    at = {at.x + (sideways ? toward.x : 0), at.y + (vertical ? toward.y : 0)};
  }
  return walls;
}

} // namespace covey
