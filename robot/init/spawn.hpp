#pragma once

#include <functional>

#include <sys/types.h>

#include "proto/robot.pb.h"
#include "util/descriptors.hpp"

namespace covey {

/// A program or a probe that has been started.
struct Spawned {
  pid_t id = 0;
  Descriptor output; ///< Its standard output and error.
};

/// Starts a command in this robot, as its user and under its limits. The caller reaps it. Throws
/// `RunError` if it cannot be started.
Spawned spawn(const pb::RobotPlan& plan, const pb::RobotOrder::Start& start);

} // namespace covey
