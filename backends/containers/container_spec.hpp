#pragma once

#include <string>

#include "backends/containers/docker.hpp"
#include "model/scenario.hpp"

namespace covey {

/// Where Covey is in its image. The folder needs nothing else, so it also works in other images.
inline const std::string bundle_folder = "/opt/covey";
inline const std::string bundle_program = bundle_folder + "/bin/covey";

/// Where a program's folder on the host appears in its container.
inline const std::string work_folder = "/work";

/// The container that hosts agents of one group.
struct ContainerSpec {
  ContainerSpec(const Group& group, const std::string& covey_image);

  std::string image;
  bool mounts_bundle = false; ///< The image is a program's, and gets Covey as a volume.
  std::string folder;         ///< To be mounted and started in, if any.
  Words agent_arguments;      ///< What follows the options of `covey agent`.
};

} // namespace covey
