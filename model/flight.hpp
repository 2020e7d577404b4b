#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "model/basics.hpp"

/// What a world with physics is set up with, and what it tells. Units are metres, kilograms and
/// seconds. The centre of cell [x, y] is at (x, -y), and z is up, so a map looks the same from
/// above.
namespace covey {

struct CameraSettings {
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  double fov = 0;                     ///< Across, in degrees.
  double noise = 0;                   ///< On a scale from 0 to 1.
  std::array<double, 5> distortion{}; ///< k1, k2, p1, p2, k3.

  bool operator==(const CameraSettings&) const = default;
};

struct Physics {
  double step_time = 0;
  double lowest = 0; ///< The height of agent 1.
  double spacing = 0;
  double mass = 0;
  double max_thrust = 0; ///< Of one rotor, in newtons.
  std::array<double, 2> wind{};
  double gusts = 0;
  double position_noise = 0;
  CameraSettings camera;

  static constexpr double gravity = 9.81;

  double height_of(std::size_t i) const { return lowest + spacing * static_cast<double>(i); }

  bool operator==(const Physics&) const = default;
};

/// What a camera's image gave, beside the truth: whether the agent is on a feature's cell. The
/// numbers appear in traces.
enum class Sight : std::uint8_t {
  none, ///< No image was taken.
  empty,
  detected,
  false_positive,
  missed,
  occluded, ///< Missed, with another robot between the camera and the box.
};

inline constexpr std::array<std::string_view, 6> sight_names{
    "none", "empty", "detected", "false_positive", "missed", "occluded"};

/// How much of what the cameras saw is kept. Each includes the one before.
enum class Pictures : std::uint8_t { none, thumbnails, images };

/// One quadrotor at the start of a step.
struct Flight {
  std::array<double, 3> position{};
  std::array<double, 4> orientation{1, 0, 0, 0}; ///< A quaternion: w, x, y, z.
  std::array<double, 4> thrusts{};
  std::vector<AgentId> collisions; ///< On its way here. 0 is the floor, a wall or a box.

  Sight sight = Sight::none;
  std::uint32_t pixels = 0;       ///< Of the largest magenta patch, if it counts as a detection.
  std::array<double, 2> centre{}; ///< Of that patch.
  std::string thumbnail;          ///< JPEG.
  std::string image;              ///< JPEG.
};

/// The totals of a run.
struct FlightLog {
  double seconds = 0;
  std::array<std::uint64_t, sight_names.size()> sights{};
  std::uint64_t astray = 0;     ///< Moves that ended more than half a cell from their waypoint.
  std::uint64_t collisions = 0; ///< Each pair counts once in a step.
  std::string first_collision;  ///< As a clause.
};

} // namespace covey
