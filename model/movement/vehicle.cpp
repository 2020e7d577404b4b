#include "model/movement/vehicle.hpp"

#include <cmath>

namespace covey {
namespace {

/// In metres, or in metres a second.
constexpr double negligible = 1e-7;

Manoeuvre change_velocity(const VehicleSpec& spec, Point from, Point to) {
  const double seconds = length_of(to - from) / spec.max_acceleration;
  return seconds > 0 ? Manoeuvre{(to - from) * (1 / seconds), seconds, to} : Manoeuvre{};
}

/// `speed` is along `way`, and negative if it moves away.
Manoeuvre approach_straight(const VehicleSpec& spec, const VehicleState& state, Point goal,
                            Point way, double speed) {
  const double distance = metres_between(state.position, goal);
  const double braking = speed * speed / (2 * spec.max_acceleration);
  if (speed > 0 && braking >= distance - negligible) {
    Manoeuvre stop = change_velocity(spec, state.velocity, {});
    if (braking <= distance + negligible) { // Otherwise it overshoots, and comes back.
      stop.final_position = goal;
    }
    return stop;
  }
  const double peak =
      std::min(spec.max_speed, std::sqrt(spec.max_acceleration * (distance + braking)));
  if (speed < peak * (1 - 1e-12)) {
    return change_velocity(spec, state.velocity, way * peak);
  }
  return {{}, (distance - braking) / speed, state.velocity};
}

Manoeuvre approach(const VehicleSpec& spec, const VehicleState& state, Point goal) {
  const double distance = metres_between(state.position, goal);
  if (distance <= negligible) {
    return change_velocity(spec, state.velocity, {});
  }
  const Point way = (goal - state.position) * (1 / distance);
  const double speed = dot(state.velocity, way);
  const double sideways = length_of(state.velocity - way * speed);
  if (sideways <= negligible) {
    return approach_straight(spec, state, goal, way, speed);
  }
  // In a turn the goal's direction changes, so it aims again and again. It heads for half the
  // energy that it could brake from, which leaves some acceleration for the turn.
  const double aim_again = spec.max_speed / spec.max_acceleration / 100;
  const bool is_nearly_straight = sideways <= std::min(spec.max_speed / 100, std::abs(speed) / 10);
  const double wanted = std::min(spec.max_speed, std::sqrt(spec.max_acceleration * distance));
  Manoeuvre turn =
      change_velocity(spec, state.velocity, way * (is_nearly_straight ? speed : wanted));
  if (turn.seconds > aim_again) {
    turn = {turn.acceleration, aim_again, state.velocity + turn.acceleration * aim_again};
  }
  return turn;
}

} // namespace

VehicleState Manoeuvre::after(const VehicleState& start, double elapsed) const {
  const Point position =
      start.position + start.velocity * elapsed + acceleration * (elapsed * elapsed / 2);
  return elapsed < seconds ? VehicleState{position, start.velocity + acceleration * elapsed}
                           : VehicleState{final_position.value_or(position), final_velocity};
}

Manoeuvre next_manoeuvre(const VehicleSpec& spec, const VehicleState& state,
                         const MotionCommand& command) {
  Point wanted = point_of(command.value);
  if (command.kind == MotionCommand::Kind::go_to) {
    wanted.z = spec.flies ? std::max(wanted.z, 0.0) : state.position.z;
    return approach(spec, state, wanted);
  }
  if (!spec.flies || (state.position.z <= 0 && wanted.z < 0)) {
    wanted.z = 0;
  }
  const double speed = length_of(wanted);
  return change_velocity(spec, state.velocity,
                         speed > spec.max_speed ? wanted * (spec.max_speed / speed) : wanted);
}

} // namespace covey
