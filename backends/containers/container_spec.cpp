#include "backends/containers/container_spec.hpp"

#include <algorithm>
#include <filesystem>

#include "robot/robot_plan.hpp"
#include "util/errors.hpp"
#include "util/json.hpp"
#include <fmt/core.h>

namespace covey {

namespace {

/// Puts the image's entrypoint, default command and user into the plan, as `docker run` would.
void adopt_image(const std::string& image, pb::RobotPlan& plan) {
  require_engine();
  require_image(image, false);
  const Json config =
      Json::parse(docker({"image", "inspect", "--format", "{{json .Config}}", image}).at(0));
  const auto words_of = [&](const char* key) {
    return config.contains(key) && config[key].is_array() ? config[key].get<Words>() : Words{};
  };
  Words command = words_of("Entrypoint");
  const Words arguments = plan.command().empty()
                              ? words_of("Cmd")
                              : Words{plan.command().begin(), plan.command().end()};
  command.insert(command.end(), arguments.begin(), arguments.end());
  if (command.empty()) {
    throw InputError(
        fmt::format("the image {} names nothing to run; give its group a `command`", image));
  }
  plan.set_image_words(static_cast<std::uint32_t>(std::ssize(command) - plan.command_size()));
  plan.mutable_command()->Assign(command.begin(), command.end());
  plan.set_image_user(config.value("User", ""));
}

} // namespace

std::uint64_t ContainerSpec::most_processes(std::uint32_t count) const {
  constexpr std::uint64_t of_worker = 4; // Its threads.
  constexpr std::uint64_t of_robot = 2;  // Its supervisor and its init.
  return of_worker + count * (of_robot + robots.value().limits().processes());
}

ContainerSpec::ContainerSpec(const Scenario& scenario, const Group& group,
                             const std::string& covey_image)
    : image(group.image.empty() ? covey_image : group.image),
      mounts_bundle(group.command() != nullptr && !group.image.empty()) {
  if (group.robot) {
    robots = plans_among(robot_plans_of(scenario), {group.first, group.first}).at(0);
    const auto give = [&](std::string& path) {
      path = given.try_emplace(path, fmt::format("/given/{}", given.size())).first->second;
    };
    for (pb::Service& service : *robots->mutable_services()) {
      give(*service.mutable_unpacked());
      for (pb::Volume& volume : *service.mutable_volumes()) {
        if (volume.kind() == pb::Volume::BOUND) {
          give(*volume.mutable_source());
        }
      }
    }
    if (group.has_services()) {
      return;
    }
    robots->clear_folder();
    robots->set_image_user("");
    if (group.image.empty()) {
      folder = group.robot->folder;
    } else {
      adopt_image(image, *robots);
    }
  }
  if (!group.program) {
    return;
  }
  const ExecCommand& program = *group.program;
  if (program.is_python) {
    agent_arguments = {"--python", program.command.front()};
  } else {
    agent_arguments = program.command;
    agent_arguments.insert(agent_arguments.begin(), "--");
  }
  const auto is_in_folder = [&](const std::filesystem::path& word) {
    std::error_code ignored;
    return word.is_relative() && std::filesystem::is_regular_file(program.folder / word, ignored);
  };
  if (group.image.empty() || std::ranges::any_of(program.command, is_in_folder) ||
      (program.is_python && is_in_folder(program.source()))) {
    folder = program.folder;
  }
}

} // namespace covey
