#include "backends/containers/container_spec.hpp"

#include <algorithm>
#include <filesystem>

namespace covey {

ContainerSpec::ContainerSpec(const Group& group, const std::string& covey_image)
    : image(group.image.empty() ? covey_image : group.image),
      mounts_bundle(group.program && !group.image.empty()) {
  if (!group.program) {
    return;
  }
  const ExecCommand& program = *group.program;
  agent_arguments = program.command;
  agent_arguments.insert(agent_arguments.begin(), "--");
  const auto is_in_folder = [&](const std::filesystem::path& word) {
    std::error_code ignored;
    return word.is_relative() && std::filesystem::is_regular_file(program.folder / word, ignored);
  };
  if (group.image.empty() || std::ranges::any_of(program.command, is_in_folder)) {
    folder = program.folder;
  }
}

} // namespace covey
