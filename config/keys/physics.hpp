#pragma once

#include "config/yaml/value.hpp"
#include "model/scenario.hpp"

namespace covey {

/// Reads `world.physics`, for a scenario whose grid, features and agents are set.
Physics read_physics(const Value& value, const Scenario& scenario);

} // namespace covey
