#include "config/scenario_paths.hpp"

#include <filesystem>

#include <fmt/core.h>

#include "config/keys/agents.hpp"
#include "config/keys/world.hpp"
#include "config/overrides.hpp"

namespace covey {

void move_paths(Node& root, const std::string& source, const Scenario& scenario,
                const std::string& home) {
  namespace fs = std::filesystem;
  const auto set = [&](const std::string& key, const fs::path& path) {
    const fs::path moved = home.empty() ? fs::absolute(path) : fs::proximate(path, home);
    apply_override(root, key + "=" + to_yaml(text_node(moved)), "a path");
  };
  const Value top{root};
  const std::string folder = fs::path{source}.parent_path();
  const bool listed = top.find("agents").value().is_list();
  if (const std::optional<Value> map = top.find("world").value_or(top).find("map")) {
    set("world.map", existing_file(*map, folder));
  }
  for (std::size_t index = 0; index < scenario.groups.size(); ++index) {
    const Group& group = scenario.groups[index];
    const std::string key = listed ? fmt::format("agents.{}", index) : "agents";
    if (!group.mobility.file.empty()) {
      const Value mobility = *group_values(*top.find("agents"))[index].find("mobility");
      set(key + ".mobility.file", existing_file(*mobility.find("file"), folder));
    }
    if (group.program) {
      set(key + ".controller.folder", group.program->folder);
    } else if (group.robot) {
      set(key + ".folder", group.robot->folder);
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
