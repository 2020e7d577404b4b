#include "config/scenario_reader.hpp"

#include <filesystem>

#include "config/keys/failure_note.hpp"
#include "config/keys/faults.hpp"
#include "config/keys/scenario.hpp"
#include "config/keys/services.hpp"
#include "config/overrides.hpp"
#include "model/limits.hpp"
#include "util/encoding.hpp"
#include "util/files.hpp"

namespace covey {

namespace {

// Before any other key: a newer format may well have keys that this release does not know.
void check_version(const Value& root) {
  const std::optional<Value> version = root.find("version");
  if (version && version->count(1, never) > scenario_version) {
    version->fail(fmt::format("is {}, but this release reads scenarios up to version {}; upgrade "
                              "Covey",
                              version->text(), scenario_version));
  }
}

/// Editors write $schema, and keys that begin with x- hold anchors, as in a Compose file.
Node without_extensions(Node root) {
  for (std::size_t i = root.keys.size(); i-- > 0;) {
    if (root.keys[i].text == "$schema" || root.keys[i].text.starts_with("x-")) {
      root.keys.erase(root.keys.begin() + static_cast<std::ptrdiff_t>(i));
      root.items.erase(root.items.begin() + static_cast<std::ptrdiff_t>(i));
    }
  }
  return root;
}

void read_keys(const Node& root, const std::string& path, CheckedScenario& checked,
               std::deque<Tracks> movements) {
  const std::filesystem::path file{path};
  checked.scenario.name = valid_utf8(file.stem().string());
  ReadContext context{checked.scenario, checked.remarks, file.parent_path(),
                      checked.scenario.grid != nullptr, std::move(movements)};
  scenario_keys().read(Value{root}, checked.scenario, context);
}

} // namespace

Node load_overridden(const std::string& path, const std::vector<std::string>& overrides) {
  return parse_overridden(read_file(path, limits::scenario_bytes), path, overrides);
}

Node parse_overridden(const std::string& text, const std::string& path,
                      const std::vector<std::string>& overrides) {
  Node root = without_extensions(parse_yaml(text, path));
  if ((root.find("services") != nullptr || root.find("include") != nullptr) &&
      root.find("agents") == nullptr) {
    const Place place = root.place;
    root = map_node({{"compose", text_node(std::filesystem::path{path}.filename())}});
    root.place = root.keys[0].place = root.items[0].place = place;
  }
  for (const std::string& assignment : overrides) {
    apply_override(root, assignment, "--set");
  }
  return root;
}

CheckedScenario load_scenario(const std::string& path, const std::vector<std::string>& overrides) {
  return read_scenario(load_overridden(path, overrides), path);
}

CheckedScenario read_scenario(const Node& root, const std::string& path,
                              std::shared_ptr<const Grid> grid, std::deque<Tracks> movements) {
  if (grid == nullptr) {
    ServiceLoader loader;
    return read_scenario(root, path, loader);
  }
  check_version(Value{root});
  CheckedScenario checked{{.grid = std::move(grid)}};
  read_keys(root, path, checked, std::move(movements));
  name_services(checked.scenario);
  return checked;
}

CheckedScenario read_scenario(const Node& root, const std::string& path, ServiceLoader& loader) {
  const Value top{root};
  check_version(top);
  if (top.find("image") && top.find("resolution")) {
    top.fail("is a ROS map, not a scenario; name it in one, as world.map");
  }
  CheckedScenario checked;
  if (top.find("compose")) {
    read_keys(with_fleet(root, std::filesystem::path{path}.parent_path(), loader, checked.remarks),
              path, checked, {});
  } else {
    read_keys(root, path, checked, {});
  }
  loader.load(checked.scenario, checked.remarks);
  return checked;
}

Fault read_fault(const Value& value, const Scenario& scenario) {
  static const ValueType<Fault> type = fault_type();
  Remarks remarks;
  ReadContext context{scenario, remarks};
  return type.read(value, context);
}

FailureNote read_failure_note(const Value& value, const Scenario& scenario) {
  Remarks remarks;
  ReadContext context{scenario, remarks};
  return section_type(failure_note_keys()).read(value, context);
}

bool is_scenario_key(std::string_view key) {
  return std::ranges::count(scenario_keys().names(), key) > 0;
}

} // namespace covey
