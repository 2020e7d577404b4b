#include "config/scenario_writer.hpp"

#include "config/keys/exec.hpp"
#include "config/keys/faults.hpp"
#include "config/keys/mobility.hpp"
#include "config/keys/scenario.hpp"

namespace covey {

std::string to_yaml(const ExecCommand& program) {
  return to_yaml(exec_or_python_type().write(program));
}

std::string to_yaml(const Fault& fault) {
  static const ValueType<Fault> type = fault_type();
  return to_yaml(type.write(fault));
}

std::string to_yaml(const Scenario& scenario, bool with_files) {
  Node root = as_block(scenario_keys().write(scenario));
  *root.find("world") = world_node(scenario, with_files);
  for (std::size_t i = 0; with_files && i < scenario.groups.size(); ++i) {
    if (!scenario.groups[i].mobility.file.empty()) {
      *root.find("agents")->items[i].find("mobility") = mobility_with_text(scenario.groups[i]);
    }
  }
  return to_yaml(root) + "\n";
}

Json scenario_schema() {
  Json schema{{"$schema", "http://json-schema.org/draft-07/schema#"},
              {"title", "A Covey scenario"}};
  schema.update(scenario_keys().schema());
  schema["patternProperties"] = json_object("^(\\$schema$|x-)", true);
  schema["definitions"]["fault"] = any_fault_schema();
  return schema;
}

} // namespace covey
