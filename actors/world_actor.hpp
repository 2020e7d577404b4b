#pragma once

#include "actors/conductor.hpp"

namespace covey {

/// Runs the world's actor on this thread until its run has ended. Throws `RunError`.
void run_world_actor(Conductor& conductor, Socket& socket);

} // namespace covey
