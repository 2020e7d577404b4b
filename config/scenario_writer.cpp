#include "config/scenario_writer.hpp"

#include "config/keys/exec.hpp"
#include "config/keys/fault_targets.hpp"
#include "config/keys/faults.hpp"
#include "config/keys/mobility.hpp"
#include "config/keys/scenario.hpp"

namespace covey {

std::string to_yaml(const ExecCommand& program) {
  return to_yaml(exec_or_python_type().write(program));
}

std::string to_yaml(const Fault& fault, const AgentNames& names) {
  static const ValueType<Fault> type = fault_type();
  Node map = type.write(fault);
  for (const char* key : {"agents", "between", "groups"}) {
    if (Node* agents = map.find(key); agents != nullptr && !names.groups().empty()) {
      put_names(*agents, names);
    }
  }
  if (fault.when && fault.when->agent && !names.name(*fault.when->agent).empty()) {
    *map.find("when")->find("agent") = text_node(names.name(*fault.when->agent));
  }
  return to_yaml(map);
}

std::string to_yaml(const Scenario& scenario, bool with_files) {
  Node root = as_block(scenario_keys().write(scenario));
  *root.find("world") = world_node(scenario, with_files);
  for (std::size_t i = 0; with_files && i < scenario.groups.size(); ++i) {
    if (!scenario.groups[i].mobility.files.empty()) {
      *root.find("agents")->items[i].find("mobility") = mobility_with_text(scenario.groups[i]);
    }
  }
  return to_yaml(root) + "\n";
}

Json scenario_schema() {
  Json schema{{"$schema", "http://json-schema.org/draft-07/schema#"},
              {"title", "A Covey scenario"}};
  schema.update(scenario_keys().schema());
  schema.erase("required");
  schema["anyOf"] = json_list(std::array{"agents", "compose"}, [](const char* key) {
    return json_object("required", Json::array({key}));
  });
  schema["patternProperties"] = json_object("^(\\$schema$|x-)", true);
  schema["definitions"]["fault"] = any_fault_schema();
  return schema;
}

} // namespace covey
