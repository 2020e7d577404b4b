#pragma once

#include <array>

/// The quadrotor's shape, which the scene and the autopilot share.
namespace covey::airframe {

inline constexpr double arm = 0.2;
inline constexpr double hull_radius = 0.12;
inline constexpr double camera_below = 0.04;

/// A rotor's drag torque per thrust.
inline constexpr double twist = 0.016;

/// Moments of inertia per kilogram.
inline constexpr std::array<double, 3> inertia{0.01, 0.01, 0.018};

struct Rotor {
  double x;
  double y;
  double spin;
};

/// A plus: front, left, back, right.
inline constexpr std::array<Rotor, 4> rotors{
    {{arm, 0, 1}, {0, arm, -1}, {-arm, 0, 1}, {0, -arm, -1}}};

} // namespace covey::airframe
