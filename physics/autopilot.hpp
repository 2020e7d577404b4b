#pragma once

#include <Eigen/Geometry>

#include "model/flight.hpp"

namespace covey {

/// A rigid body's state.
struct Motion {
  Eigen::Vector3d position;
  Eigen::Vector3d velocity;
  Eigen::Quaterniond attitude;
  Eigen::Vector3d turning; ///< In the body's own frame.
};

/// The four thrusts that take a quadrotor to a waypoint, facing along x: a position controller that
/// asks for a force, and an attitude controller that points the rotors along it.
std::array<double, 4> steer(const Physics& physics, const Motion& motion,
                            const Eigen::Vector3d& waypoint);

} // namespace covey
