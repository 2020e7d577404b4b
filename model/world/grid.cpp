#include "model/world/grid.hpp"

#include <cstdlib>

namespace covey {

Grid::Grid(std::int32_t width, std::int32_t height)
    : Grid(width, height,
           std::vector<bool>(static_cast<std::size_t>(std::int64_t{width} * height), true)) {}

Grid::Grid(std::int32_t width, std::int32_t height, const std::vector<bool>& open)
    : width_(width), height_(height), flags_(open.size()) {
  for (std::uint32_t i = 0; i < size(); ++i) {
    if (!open[i]) {
      continue;
    }
    ++open_cells_;
    flags_[i] = open_flag;
    const Cell cell = cell_at(i);
    for (std::size_t way = 0; way < directions.size(); ++way) {
      const Cell next{cell.x + directions[way].x, cell.y + directions[way].y};
      if (contains(next) && open[index(next)]) {
        flags_[i] |= static_cast<std::uint8_t>(1U << way);
      }
    }
  }
}

bool Grid::in_sight(Cell from, Cell to) const {
  const std::int64_t dx = std::abs(to.x - from.x);
  const std::int64_t dy = std::abs(to.y - from.y);
  const Cell toward{to.x > from.x ? 1 : -1, to.y > from.y ? 1 : -1};
  // Positive when the line leaves the cell sideways, negative when up or down, 0 at a corner.
  std::int64_t lead = dx - dy;
  for (Cell at = from; at != to;) {
    const bool sideways = lead >= 0;
    const bool vertical = lead <= 0;
    if (sideways && vertical && !is_open({at.x + toward.x, at.y}) &&
        !is_open({at.x, at.y + toward.y})) {
      return false;
    }
    if (sideways) {
      at.x += toward.x;
      lead -= 2 * dy;
    }
    if (vertical) {
      at.y += toward.y;
      lead += 2 * dx;
    }
    if (!is_open(at)) {
      return false;
    }
  }
  return true;
}

Regions::Regions(const Grid& grid) : of_cell(grid.size()) {
  std::vector<Cell> frontier;
  const auto visit = [&](Cell cell) {
    if (std::uint32_t& region = of_cell[grid.index(cell)]; region == 0) {
      region = count;
      frontier.push_back(cell);
    }
  };
  for (std::uint32_t i = 0; i < grid.size(); ++i) {
    if (of_cell[i] != 0 || !grid.is_open(grid.cell_at(i))) {
      continue;
    }
    ++count;
    visit(grid.cell_at(i));
    while (!frontier.empty()) {
      const Moves moves{frontier.back(), grid.exits(frontier.back())};
      frontier.pop_back();
      for (const Cell next : moves.cells()) {
        visit(next);
      }
    }
  }
}

std::vector<std::string> draw_walls(const Grid& grid) {
  std::vector<std::string> rows(static_cast<std::size_t>(grid.height()));
  for (std::uint32_t i = 0; i < grid.size(); ++i) {
    rows[static_cast<std::size_t>(grid.cell_at(i).y)] += grid.is_open(grid.cell_at(i)) ? '.' : '#';
  }
  return rows;
}

} // namespace covey
