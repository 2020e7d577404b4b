#pragma once

#include "config/keys/key.hpp"

namespace covey {

/// The value of `world.physics`.
ValueType<Physics> physics_type();

/// Throws for `physics` if the rest of the scenario is more than it can fly.
void check_physics_fits(const Value& physics, const Scenario& scenario);

} // namespace covey
