#pragma once

#include <functional>

#include "model/lists.hpp"
#include "model/movement/track.hpp"

namespace covey {

/// An agent's way through one step. Its times are shares of the step, from 0 to 1.
using Way = std::span<const TrackPoint>;

/// When two ways are closest.
struct Approach {
  double metres = Bounds::infinity;
  double share = 0;
  Point place; ///< Halfway between them.
};

/// Only the part that both ways have counts.
Approach closest_approach(Way first, Way second);

/// Finds the ways that may come near each other, in time that grows with their number.
class ClosePairs {
public:
  using Visit = std::function<void(std::uint32_t, std::uint32_t)>;

  /// Visits each pair of `members` whose boxes are within `reach`, once, with the lower first.
  void search(const Lists<TrackPoint>& ways, std::span<const std::uint32_t> members, double reach,
              const Visit& visit);

private:
  struct Entry {
    std::uint64_t tile = 0;
    std::uint32_t place = 0; ///< Among the members.

    auto operator<=>(const Entry&) const = default;
  };

  std::vector<Bounds> boxes_;
  std::vector<Entry> entries_;
};

} // namespace covey
