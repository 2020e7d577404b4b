#pragma once

#include <string>

#include "actors/containers/docker.hpp"
#include "model/scenario.hpp"

namespace covey {

/// Where Covey is in its image. The folder needs nothing else, so it also works in other images.
inline const std::string kit_folder = "/opt/covey";
inline const std::string kit_program = kit_folder + "/bin/covey";

/// Where a program's folder on the host appears in its container.
inline const std::string work_folder = "/work";

/// The container that hosts agents of one group.
struct Recipe {
  Recipe(const Group& group, const std::string& covey_image);

  std::string image;
  bool borrows_kit = false; ///< The image is a program's, and gets Covey as a volume.
  std::string folder;       ///< To be mounted and started in, if any.
  Words last_words;         ///< What follows the options of `covey agent`.
};

} // namespace covey
