#pragma once

#include <functional>

#include <sys/types.h>

#include "proto/robot.pb.h"
#include "robot/init/service_files.hpp"
#include "util/descriptors.hpp"

namespace covey {

/// A program or a probe that has been started.
struct Spawned {
  pid_t id = 0;
  Descriptor output; ///< Its standard output and error.
};

/// What a tracer does around the `fork`.
struct SpawnHooks {
  std::function<void()> in_child;
  std::function<void(pid_t)> in_parent; ///< It returns once the child has run `exec`, or ended.
};

/// Starts a command in this robot, as its user and under its limits. `files` is null without
/// images. The caller reaps it. Throws `RunError` if it cannot be started.
Spawned spawn(const pb::RobotPlan& plan, const pb::RobotOrder::Start& start,
              const ServiceFiles* files, const SpawnHooks& hooks);

} // namespace covey
