#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "model/movement/geometry.hpp"

namespace covey {

struct TrackPoint {
  double seconds = 0;
  Point position;

  bool operator==(const TrackPoint&) const = default;
};

/// The position at a time between two points, or at the nearer one for any other time.
Point position_on_leg(const TrackPoint& from, const TrackPoint& to, double seconds);

/// One node's movement: straight lines between points, whose times rise.
struct Track {
  std::string node; ///< As its file names it.
  std::vector<TrackPoint> points;

  /// Appends a point that is not before the last. One of the same time makes a jump.
  void add(TrackPoint point);

  /// Before its first point it waits there, and after its last it stays.
  Point position_at(double seconds) const;

  bool operator==(const Track&) const = default;
};

using Tracks = std::vector<Track>;

std::size_t count_points(std::span<const Track> tracks);

/// The bounds of all their points, and of `others`.
Bounds bounds_of(std::span<const Track> tracks, Bounds others = {});

/// When the first of them begins to move, and when the last has stopped. None if none moves.
std::optional<std::pair<double, double>> time_in_motion(std::span<const Track> tracks);

} // namespace covey
