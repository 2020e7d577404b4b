#include "physics/autopilot.hpp"

#include <algorithm>

#include "physics/airframe.hpp"

namespace covey {
namespace {

using Eigen::Vector3d;

// Natural frequencies in radians a second. The attitude's is five times the position's, so that the
// one can take the other for granted.
constexpr double position_frequency = 3.2;
constexpr double attitude_frequency = 16;
constexpr double damping = 0.8;
constexpr double steepest_tilt = 0.58; // As a slope: 30 degrees.

Vector3d pull(const Vector3d& error, const Vector3d& rate, double frequency) {
  return frequency * (frequency * error - 2 * damping * rate);
}

/// Height comes first: the tilt takes only what thrust is left.
Vector3d wanted_force(const Physics& physics, const Motion& motion, const Vector3d& waypoint) {
  const double weight = physics.mass * Physics::gravity;
  const double most = weight + 0.8 * (4 * physics.max_thrust - weight);
  Vector3d force =
      physics.mass * pull(waypoint - motion.position, motion.velocity, position_frequency);
  force.z() = std::clamp(force.z() + weight, 0.3 * weight, most);
  const double sideways =
      std::min(steepest_tilt * force.z(), std::sqrt(most * most - force.z() * force.z()));
  if (const double asked = force.head<2>().norm(); asked > sideways) {
    force.head<2>() *= sideways / asked;
  }
  return force;
}

} // namespace

std::array<double, 4> steer(const Physics& physics, const Motion& motion,
                            const Vector3d& waypoint) {
  const Vector3d force = wanted_force(physics, motion, waypoint);
  const Vector3d up = force.normalized();
  // The shortest turn from upright to `up`.
  const auto wanted = Eigen::Quaterniond{1 + up.z(), -up.y(), up.x(), 0}.normalized();
  const Eigen::Quaterniond error = motion.attitude.conjugate() * wanted;
  const Vector3d torque = physics.mass * Vector3d{airframe::inertia.data()}.cwiseProduct(
                                             pull((error.w() < 0 ? -2 : 2) * error.vec(),
                                                  motion.turning, attitude_frequency));
  const double lift = force.z() / std::max((motion.attitude * Vector3d::UnitZ()).z(), 0.5);
  // Turning about the vertical takes much thrust, and matters least.
  const double yaw = std::clamp(torque.z() / (4 * airframe::twist), -lift / 16, lift / 16);
  std::array<double, 4> thrusts{};
  std::ranges::transform(airframe::rotors, thrusts.begin(), [&](const airframe::Rotor& rotor) {
    const double tilt =
        (torque.x() * rotor.y - torque.y() * rotor.x) / (2 * airframe::arm * airframe::arm);
    return std::clamp(lift / 4 + tilt + yaw * rotor.spin, 0.0, physics.max_thrust);
  });
  return thrusts;
}

} // namespace covey
