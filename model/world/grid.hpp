#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "model/basics.hpp"
#include "model/walk.hpp"

namespace covey {

/// The map: which cells are open.
class Grid {
public:
  Grid() = default;

  /// A grid without walls.
  Grid(std::int32_t width, std::int32_t height);

  /// `open` has one entry per cell, row by row.
  Grid(std::int32_t width, std::int32_t height, const std::vector<bool>& open);

  std::int32_t width() const { return width_; }
  std::int32_t height() const { return height_; }
  std::uint32_t size() const { return static_cast<std::uint32_t>(flags_.size()); }
  std::uint32_t open_cells() const { return open_cells_; }

  bool contains(Cell cell) const {
    return cell.x >= 0 && cell.y >= 0 && cell.x < width_ && cell.y < height_;
  }

  /// False for a wall, and off the grid.
  bool is_open(Cell cell) const { return contains(cell) && (flags_[index(cell)] & open_flag) != 0; }

  Exits exits(Cell cell) const { return flags_[index(cell)] & all_exits; }

  /// A cell's place in row order, from 0.
  std::uint32_t index(Cell cell) const {
    return static_cast<std::uint32_t>(cell.y * width_ + cell.x);
  }

  Cell cell_at(std::uint32_t index) const {
    const auto place = static_cast<std::int32_t>(index);
    return {place % width_, place / width_};
  }

  /// Whether the line between two cells' centres misses every wall. It may graze one wall's
  /// corner, but not pass between two.
  bool in_sight(Cell from, Cell to) const;

  bool operator==(const Grid&) const = default;

private:
  static constexpr std::uint8_t open_flag = 1U << directions.size();

  std::int32_t width_ = 0;
  std::int32_t height_ = 0;
  std::uint32_t open_cells_ = 0;
  std::vector<std::uint8_t> flags_;
};

/// The pieces of a grid that no walk connects.
struct Regions {
  explicit Regions(const Grid& grid);

  std::uint32_t count = 0;
  std::vector<std::uint32_t> of_cell; ///< By cell index: 1 .. count, or 0 for a wall.
};

/// A grid as rows, with . for an open cell and # for a wall.
std::vector<std::string> draw_walls(const Grid& grid);

} // namespace covey
