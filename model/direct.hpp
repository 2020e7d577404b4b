#pragma once

#include "model/controllers/registry.hpp"
#include "model/world.hpp"

namespace covey {

/// The `direct` backend: runs a world and its agents to the end in a plain loop.
void run_direct(World& world, ControllerSource& controllers);

} // namespace covey
