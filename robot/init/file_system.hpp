#pragma once

#include "proto/robot.pb.h"
#include "robot/init/layer_marks.hpp"
#include "robot/init/mounts.hpp"
#include "robot/init/name_files.hpp"
#include "robot/init/overlays.hpp"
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
  /// in all. That includes what they may write to, for as long as they leave it untouched.
  void keep_host_files(const pb::RobotOrder::PowerOn& robot);

  /// Builds the files of one life, and makes them this process's root. Call it in that life's
  /// namespaces. Without images it gives nothing.
  std::vector<ServiceFiles> enter(const pb::RobotOrder::PowerOn& robot, HostsFiles& hosts) const;

private:
  Overlays overlays_for(const pb::RobotPlan& plan, const NameFiles& names, ShownHost& shown) const;
  /// Returns the folders that are left for `show_writable`, which needs the layers.
  std::vector<Path> show_read_only(const pb::RobotPlan& plan) const;
  ShownHost show_writable(const pb::RobotPlan& plan, const NameFiles& names,
                          const std::vector<Path>& folders) const;

  MountTable mounts_;
  bool has_disk_ = false;

  struct KeptLayers {
    Path hosts;
    LayerMarks marks;
  };
  struct KeptFiles {
    std::string plan; ///< With the robot's names.
    std::vector<Path> writable;
    std::optional<KeptLayers> layers;
  };
  std::optional<KeptFiles> kept_;
  int changes_in_a_row_ = 0; ///< After a few, each life has layers of its own.
};

/// Makes a mount the root of this mount namespace, and lets go of all others.
void change_root(const Path& root);

/// Leaves only the robot's own network writable in /proc.
void protect_kernel_settings();

} // namespace covey
