#include "backends/direct/walk_table.hpp"

#include <bit>

namespace covey {

static_assert(Walk::bands < WalkTable::unit);
static_assert(std::uint64_t{limits::cells} * 2 * WalkTable::unit <= std::uint64_t{1} << 32U);

WalkTable::WalkTable(const Scenario& scenario)
    : row_shift_(static_cast<std::uint32_t>(
          std::bit_width(static_cast<std::uint32_t>(scenario.grid->width() - 1)))),
      ground_(static_cast<std::size_t>(scenario.grid->height()) << row_shift_) {
  const Grid& grid = *scenario.grid;
  for (Cell cell; cell.y < grid.height(); ++cell.y) {
    for (cell.x = 0; cell.x < grid.width(); ++cell.x) {
      ground_[place_of(cell)] = static_cast<std::uint8_t>(grid.exits(cell) * unit);
    }
  }
  for (const Feature& feature : scenario.features) {
    for (const Cell cell : feature.cells) {
      ground_[place_of(cell)] |= 1U;
    }
  }
  for (Exits exits = 0; exits <= all_exits; ++exits) {
    for (std::uint16_t face = 0; face < Walk::faces; ++face) {
      strides_[exits * unit + Walk::band_of(face)] = place_of(Walk::pick({{}, exits}, face));
    }
  }
  if (places() * unit > std::size_t{1} << 16U) {
    return;
  }
  hops_.resize(places() * unit);
  for (std::uint32_t place = 0; place < places(); ++place) {
    for (Walk::Band band = 0; band < Walk::bands; ++band) {
      hops_[spot_at(place) + band] = static_cast<std::uint16_t>(after(spot_at(place), band));
    }
  }
}

} // namespace covey
