#include "config/scenario_paths.hpp"

#include <filesystem>

#include <fmt/core.h>

#include "config/keys/agents.hpp"
#include "config/keys/movement_source.hpp"
#include "config/keys/services.hpp"
#include "config/keys/world.hpp"
#include "config/overrides.hpp"

namespace covey {

void move_paths(Node& root, const std::string& source, const Scenario& scenario,
                const std::string& home) {
  namespace fs = std::filesystem;
  const auto moved = [&](const fs::path& path) {
    return home.empty() ? fs::absolute(path) : fs::proximate(path, home);
  };
  const auto set_node = [&](const std::string& key, const Node& value) {
    apply_override(root, key + "=" + to_yaml(value), "a path");
  };
  const auto set = [&](const std::string& key, const fs::path& path) {
    set_node(key, text_node(moved(path)));
  };
  // Without the dot it would be the name of an image or a volume.
  const auto as_path = [&](const fs::path& path) { return ("." / moved(path)).string(); };
  const Node before = root;
  const Value top{before};
  const std::string folder = fs::path{source}.parent_path();
  if (const std::optional<Value> map = top.find("world").value_or(top).find("map")) {
    set("world.map", existing_file(*map, folder));
  }
  if (!scenario.compose.empty()) {
    set("compose", scenario.compose);
  }
  const std::optional<Value> agents = top.find("agents");
  const std::vector<Value> values =
      agents && !agents->empty() ? group_values(*agents) : std::vector<Value>{};
  // A Compose file's groups come first, and need no entry.
  auto own = std::ranges::find_if(scenario.groups, [](const Group& group) {
    return !group.robot || !group.robot->is_of_fleet;
  });
  for (std::size_t index = 0; index < values.size(); ++index) {
    const Group& group =
        is_of_fleet(values[index], scenario)
            ? *std::ranges::find(scenario.groups, values[index].find("name")->text(), &Group::name)
            : *own++;
    const std::string key = agents->is_list() ? fmt::format("agents.{}", index) : "agents";
    for (std::size_t k = 0; k < group.mobility.files.size(); ++k) {
      const Value files = *values[index].find("mobility")->find("file");
      set(key + ".mobility.file" + (files.is_list() ? fmt::format(".{}", k) : ""),
          existing_file(movement_files_in(files)[k], folder));
    }
    if (group.program) {
      set(key + ".controller.folder", group.program->folder);
    } else if (group.robot && !group.has_services()) {
      set(key + ".folder", group.robot->folder);
    } else if (group.robot && !group.robot->compose.empty()) {
      set(key + ".compose", group.robot->compose);
    } else if (group.robot && group.robot->rootfs.starts_with('/')) {
      set_node(key + ".rootfs", text_node(as_path(group.robot->rootfs)));
    }
    if (group.robot && !group.robot->volumes.empty()) {
      std::vector<Volume> volumes = group.robot->volumes;
      for (Volume& volume : volumes) {
        volume.source = volume.kind == Volume::Kind::bound ? as_path(volume.source) : volume.source;
      }
      set_node(key + ".volumes", volumes_type().write(volumes));
    }
  }
  if (scenario.expect.checker) {
    set("expect.checker.folder", scenario.expect.checker->folder);
  }
  Scenario::each_python_function(scenario, [&](const std::string& key, const ExecCommand& name) {
    set(key + ".folder", name.folder);
  });
}

} // namespace covey
