#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "model/scenario.hpp"

namespace covey {

/// A map as tables, in which a step of the built-in walk can be looked up.
class WalkTable {
public:
  /// A cell's place times `unit`, plus 1 if it has a feature. A place is the cell's row, shifted by
  /// `row_shift`, plus its column.
  using Spot = std::uint32_t;

  /// It leaves room for that 1 and a `Walk::Band`, so that a spot plus a band is an index.
  static constexpr std::uint32_t unit = 16;

  explicit WalkTable(const Scenario& scenario);

  std::size_t places() const { return ground_.size(); }
  std::uint32_t row_shift() const { return row_shift_; }
  std::uint32_t column_mask() const { return (1U << row_shift_) - 1; }

  Spot spot_of(Cell cell) const { return spot_at(place_of(cell)); }

  Cell cell_of(Spot spot) const {
    return {static_cast<std::int32_t>(spot / unit & column_mask()),
            static_cast<std::int32_t>(spot / unit >> row_shift_)};
  }

  static std::uint32_t feature_bit(Spot spot) { return spot & 1U; }

  Spot after(Spot spot, Walk::Band band) const {
    return spot_at(spot / unit + strides_[(ground_[spot / unit] & ~1U) + band]);
  }

  /// The same by spot plus band, on a map that is small enough for the cache. Otherwise null.
  const std::uint16_t* hops() const { return hops_.empty() ? nullptr : hops_.data(); }

private:
  // A negative cell wraps around, and so works as an offset.
  std::uint32_t place_of(Cell cell) const {
    return (static_cast<std::uint32_t>(cell.y) << row_shift_) + static_cast<std::uint32_t>(cell.x);
  }

  Spot spot_at(std::uint32_t place) const { return place * unit + (ground_[place] & 1U); }

  std::uint32_t row_shift_;
  std::vector<std::uint8_t> ground_; ///< By place: its exits times `unit`, plus the feature's 1.
  std::array<std::uint32_t, std::size_t{all_exits + 1} * unit> strides_{}; ///< By exits and band.
  std::vector<std::uint16_t> hops_;
};

} // namespace covey
