#pragma once

#include "robot/init/commands.hpp"
#include "robot/init/network.hpp"

namespace covey {

/// Init's loop in real time, until the power is cut. The worker reads and writes the frames itself.
/// Throws `RunError`.
void serve_in_real_time(const Channel& worker, Network& network, Commands& commands);

} // namespace covey
