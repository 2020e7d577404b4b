#pragma once

#include <string>

#include "backends/containers/docker.hpp"
#include "model/scenario.hpp"
#include "proto/robot.pb.h"

namespace covey {

/// Where Covey is in its image. The folder needs nothing else, so it also works in other images.
inline const std::string bundle_folder = "/opt/covey";
inline const std::string bundle_program = bundle_folder + "/bin/covey";

/// Where a program's folder on the host appears in its container.
inline const std::string work_folder = "/work";

/// The container that hosts agents of one group.
struct ContainerSpec {
  /// For robots it asks the engine about their image, and may throw `RunError` or `InputError`.
  ContainerSpec(const Scenario& scenario, const Group& group, const std::string& covey_image);

  std::string image;
  bool mounts_bundle = false; ///< The image is a program's, and gets Covey as a volume.
  std::string folder;         ///< To be mounted and started in, if any.
  Words agent_arguments;      ///< What follows the options of `covey agent`.
  std::optional<pb::RobotPlan> robots;
  std::map<std::string, std::string>
      given; ///< The host's images and volumes, with their places in it.

  /// The limit on the processes of a container with that many robots.
  std::uint64_t most_processes(std::uint32_t count) const;
};

/// What a worker needs, as root, to make its robots' namespaces and trace them. Their programs keep
/// only the last, for their own network.
inline const Words robot_capabilities{"SYS_ADMIN", "SYS_PTRACE", "NET_ADMIN"};
inline const Words robot_security_options{"seccomp=unconfined", "apparmor=unconfined"};
inline const std::string tun_device = "/dev/net/tun";

} // namespace covey
