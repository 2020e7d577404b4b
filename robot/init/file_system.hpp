#pragma once

#include "proto/robot.pb.h"
#include "robot/init/layer_marks.hpp"
#include "robot/init/mounts.hpp"
#include "robot/init/name_files.hpp"
#include "robot/init/service_files.hpp"

namespace covey {

/// What has been put into the layers over the host's files.
struct ShownHost {
  Path hosts; ///< Where /etc/hosts lies there.
  std::vector<Path> copied_folders;
};

/// A robot's files. Make it in a mount namespace of its own. All throws `RunError`.
class FileSystem {
public:
  FileSystem();

  /// Gives the robot an empty disk, in place of any that it had.
  void make_disk(const pb::RobotLimits& limits);

  /// For a supervisor of many runs, before each life: builds what of the host's files is the same
  /// in all, unless the last life has left that untouched.
  void keep_host_files(const pb::RobotOrder::PowerOn& robot);

  /// Builds the files of one life, and makes them this process's root. Call it in that life's
  /// namespaces. Without images it gives nothing.
  std::vector<ServiceFiles> enter(const pb::RobotOrder::PowerOn& robot, HostsFiles& hosts) const;

private:
  ShownHost show_host(const pb::RobotPlan& plan, const NameFiles& names) const;
  MountTable mounts_;
  bool has_disk_ = false;

  struct KeptFiles {
    std::string plan; ///< With the robot's names.
    Path hosts;
    LayerMarks marks;
  };
  std::optional<KeptFiles> kept_;
  int changes_in_a_row_ = 0; ///< After a few, each life builds its own.
};

/// Makes a mount the root of this mount namespace, and lets go of all others.
void change_root(const Path& root);

/// Leaves only the robot's own network writable in /proc.
void protect_kernel_settings();

} // namespace covey
