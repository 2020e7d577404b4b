#pragma once

#include "network/world/coordinator.hpp"

namespace covey {

/// Runs the world's actor on this thread until its run has ended. Throws `RunError`.
void run_world_actor(Coordinator& coordinator, Socket& socket);

} // namespace covey
