#include "config/scenario_paths.hpp"

#include <filesystem>

#include <fmt/core.h>

#include "config/keys/agents.hpp"
#include "config/keys/movement_source.hpp"
#include "config/keys/services.hpp"
#include "config/keys/world.hpp"
#include "config/overrides.hpp"

namespace covey {

namespace {

/// A path of a scenario, and the words that may name files in it.
struct ScenarioPath {
  std::string* path;
  std::vector<std::string> words;
};

std::vector<ScenarioPath> paths_of(Scenario& scenario) {
  std::vector<ScenarioPath> paths{{&scenario.compose}};
  const auto add_program = [&](const std::string& /*key*/, ExecCommand& program) {
    paths.push_back(
        {&program.folder, program.is_python ? std::vector{program.source()} : program.command});
  };
  for (Group& group : scenario.groups) {
    if (group.program) {
      add_program("", *group.program);
    } else if (group.robot && !group.has_services()) {
      paths.push_back({&group.robot->folder, group.robot->command});
    } else if (group.robot) {
      paths.insert(paths.end(), {{&group.robot->compose}, {&group.robot->rootfs}});
      for (Volume& volume : group.robot->volumes) {
        if (volume.kind == Volume::Kind::bound) {
          paths.push_back({&volume.source});
        }
      }
    }
  }
  if (scenario.expect.checker) {
    add_program("", *scenario.expect.checker);
  }
  Scenario::each_python_function(scenario, add_program);
  std::erase_if(paths, [](const ScenarioPath& one) { return !one.path->starts_with('/'); });
  return paths;
}

} // namespace

bool has_paths(Scenario scenario) { return !paths_of(scenario).empty(); }

// A file that was moved alone may land in a folder that only happens to be where its programs were.
void follow_move(Scenario& scenario, const std::string& then, const std::string& now) {
  namespace fs = std::filesystem;
  std::error_code error;
  for (const auto& [path, words] : paths_of(scenario)) {
    const fs::path old = *path;
    const fs::path moved = (now / old.lexically_relative(then)).lexically_normal();
    const auto is_there = [&](const std::string& word) {
      return !word.starts_with('/') && fs::is_regular_file(moved / word, error);
    };
    if (fs::exists(moved, error) &&
        (!fs::exists(old, error) || (words.empty() ? old.filename() == moved.filename()
                                                   : std::ranges::any_of(words, is_there)))) {
      *path = moved;
    }
  }
}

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
