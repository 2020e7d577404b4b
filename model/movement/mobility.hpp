#pragma once

#include <array>
#include <memory>
#include <optional>

#include "model/movement/track.hpp"
#include "model/movement/vehicle.hpp"

namespace covey {

struct RandomWaypoint {
  std::array<double, 2> speed{}; ///< From and to, in metres a second.
  double pause = 0;              ///< In seconds.

  bool operator==(const RandomWaypoint&) const = default;
};

struct MavlinkSpec {
  std::uint32_t port = 0;

  bool operator==(const MavlinkSpec&) const = default;
};

/// What a movement file's x, y and z are.
enum class Coordinates : std::uint8_t { metres, degrees, ned };

/// What its times count. Each is a thousandth of the one before.
enum class TimeUnit : std::uint8_t { s, ms, us, ns };

/// How a group's agents move.
struct Mobility {
  /// The first two are what an agent on the grid does when it asks for no move.
  enum class Kind : std::uint8_t {
    walk,
    still,
    file,
    waypoints,
    random_waypoint,
    vehicle,
    reported,
    mavlink
  };

  Kind kind = Kind::walk;

  /// From a file, one for each agent; or one for all, through the waypoints.
  std::shared_ptr<const Tracks> tracks;

  std::vector<std::string> files;    ///< As the scenario names them.
  std::string format;                ///< What its content turned out to be.
  double start_time = 0;             ///< The file's time at step 0.
  std::optional<TimeUnit> time_unit; ///< These two are none if the files must tell.
  std::optional<Coordinates> coordinates;
  bool heights = false;

  std::vector<Point> waypoints;
  double speed = 1;
  bool loop = false;

  RandomWaypoint random;
  VehicleSpec vehicle;
  std::vector<Point> starts; ///< Of vehicles: none, one for all, or one per agent.
  MavlinkSpec mavlink;

  /// Whether its agents have positions in metres, and the world carries them there.
  bool has_positions() const { return kind > Kind::still; }
  bool follows_path() const { return has_positions() && kind < Kind::vehicle; }
  bool is_reported() const { return kind >= Kind::reported; }

  /// Whether its own agents decide where they are.
  bool is_steered() const { return kind >= Kind::vehicle; }
  bool is_3d() const {
    return is_steered() || heights ||
           std::ranges::any_of(waypoints, [](Point point) { return point.z != 0; });
  }

  const Track& track_of(std::uint32_t member) const { return (*tracks)[member % tracks->size()]; }

  bool operator==(const Mobility&) const = default;
};

} // namespace covey
