#pragma once

#include "robot/init/commands.hpp"
#include "robot/init/network.hpp"

namespace covey {

/// Init's loop in virtual time, until the power is cut. It readies `network`, which must not be up
/// yet. Throws `RunError`.
void serve_in_virtual_time(const pb::RobotOrder::PowerOn& robot, const Channel& worker,
                           Network& network, Commands& commands);

} // namespace covey
