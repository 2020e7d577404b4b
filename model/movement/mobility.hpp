#pragma once

#include <array>
#include <memory>
#include <optional>

#include "model/movement/track.hpp"

namespace covey {

struct RandomWaypoint {
  std::array<double, 2> speed{}; ///< From and to, in metres a second.
  double pause = 0;              ///< In seconds.

  bool operator==(const RandomWaypoint&) const = default;
};

/// How a group's agents move.
struct Mobility {
  /// The first two are what an agent on the grid does when it asks for no move.
  enum class Kind : std::uint8_t { walk, still, file, waypoints, random_waypoint };

  Kind kind = Kind::walk;

  /// From a file, one for each agent; or one for all, through the waypoints.
  std::shared_ptr<const Tracks> tracks;

  std::string file;      ///< As the scenario names it.
  std::string format;    ///< What its content turned out to be.
  double start_time = 0; ///< The file's time at step 0.

  std::vector<Point> waypoints;
  double speed = 1;
  bool loop = false;

  RandomWaypoint random;

  /// Whether its agents have positions in metres, and the world carries them there.
  bool has_positions() const { return kind > Kind::still; }

  const Track& track_of(std::uint32_t member) const { return (*tracks)[member % tracks->size()]; }

  bool operator==(const Mobility&) const = default;
};

} // namespace covey
