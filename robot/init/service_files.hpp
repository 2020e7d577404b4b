#pragma once

#include <vector>

#include "proto/robot.pb.h"
#include "robot/init/mounts.hpp"
#include "robot/init/name_files.hpp"
#include "util/descriptors.hpp"

namespace covey {

/// The files of one service, once they are put together.
struct ServiceFiles {
  Descriptor mounts; ///< Its mount namespace.
  Descriptor image;  ///< The image's root, as it is in the cache.
  Descriptor owners; ///< See `image_owners`.
  std::vector<Path> volumes;
};

/// Where the parts of a robot's files lie while they are put together.
struct Workshop {
  Path shared; ///< It has the dev, proc and sys of all services.
  Path layers; ///< For what is gone after a crash.
  Path disk;
  Path empty;
  const MountTable& mounts; ///< The host's.
};

/// Builds each service's files from its image and its volumes, and makes the first's this process's
/// root. Throws `RunError`.
std::vector<ServiceFiles> enter_services(const pb::RobotOrder::PowerOn& robot,
                                         const Workshop& workshop, HostsFiles& hosts);

} // namespace covey
