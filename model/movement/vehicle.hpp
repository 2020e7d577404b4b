#pragma once

#include "model/movement/geometry.hpp"

namespace covey {

/// A point with limits on its speed and its acceleration.
struct VehicleSpec {
  double max_speed = 0;
  double max_acceleration = 0;
  bool flies = false;
  double radius = 0;

  bool operator==(const VehicleSpec&) const = default;
};

struct VehicleState {
  Point position;
  Point velocity;
};

/// A stretch of time with one acceleration.
struct Manoeuvre {
  Point acceleration;
  double seconds = Bounds::infinity;
  Point final_velocity; ///< These two are exact, where integrating would round.
  std::optional<Point> final_position;

  VehicleState after(const VehicleState& start, double elapsed) const;
};

/// What a vehicle does next to follow a command. Along a straight line, that is the quickest way.
Manoeuvre next_manoeuvre(const VehicleSpec& spec, const VehicleState& state,
                         const MotionCommand& command);

} // namespace covey
