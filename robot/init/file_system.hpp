#pragma once

#include "proto/robot.pb.h"
#include "robot/init/mounts.hpp"
#include "robot/init/name_files.hpp"
#include "robot/init/service_files.hpp"

namespace covey {

/// A robot's files. Make it in a mount namespace of its own. All throws `RunError`.
class FileSystem {
public:
  FileSystem();

  /// Gives the robot an empty disk, in place of any that it had.
  void make_disk(const pb::RobotLimits& limits);

  /// Builds the files of one life, and makes them this process's root. Call it in that life's
  /// namespaces. Without images it gives nothing.
  std::vector<ServiceFiles> enter(const pb::RobotOrder::PowerOn& robot, HostsFiles& hosts) const;

private:
  void show_host(const pb::RobotPlan& plan, const NameFiles& names, HostsFiles& hosts) const;
  MountTable mounts_;
  bool has_disk_ = false;
};

/// Makes a mount the root of this mount namespace, and lets go of all others.
void change_root(const Path& root);

/// Leaves only the robot's own network writable in /proc.
void protect_kernel_settings();

} // namespace covey
