#pragma once

#include <memory>

#include <mujoco/mujoco.h>

#include "model/scenario.hpp"

namespace covey {

inline constexpr double box_side = 0.2;
inline constexpr double box_height = 0.1;

/// The size and the vertical field of view, in degrees, of the pictures that are rendered.
struct Pinhole {
  int width = 0;
  int height = 0;
  double fov = 0;
};

using Scene = std::unique_ptr<mjModel, void (*)(mjModel*)>;

/// MuJoCo's model of a scenario: floor, walls, boxes and robots. Agent `n` is body `n`, and has
/// camera `n - 1` and the four actuators from `4 (n - 1)`.
Scene build_scene(const Scenario& scenario, const Pinhole& pinhole);

} // namespace covey
