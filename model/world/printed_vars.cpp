#include "model/world/printed_vars.hpp"

#include "util/encoding.hpp"
#include "util/exact_json.hpp"
#include "util/numbers.hpp"

namespace covey {
namespace {

Param printed_value(const std::string& text) {
  if (text.empty()) {
    return Param::null();
  }
  if (const std::optional<Json> json = parse_exact_json(text);
      json && !json->is_structured() && !json->is_string()) {
    return param_from(*json);
  }
  if (const std::optional<double> number = parse_number(text); number && std::isfinite(*number)) {
    return *number;
  }
  return valid_utf8(text.substr(0, limits::var_bytes / 3)); // A wrong byte becomes three.
}

} // namespace

PrintedVars::PrintedVars(const Scenario& scenario) : scenario_(scenario) {
  for (const Group& group : scenario.groups) {
    if (!group.robot) {
      continue;
    }
    for (const auto& [name, pattern] : group.robot->vars) {
      patterns_.try_emplace(pattern, pattern);
    }
  }
}

Params PrintedVars::changes_by(const ProgramEvent& event) const {
  Params changes;
  if (event.kind != ProgramEvent::Kind::output || is_probe(event.process)) {
    return changes;
  }
  for (const auto& [name, text] : scenario_.group_of(event.agent).robot->vars) {
    const Pattern& pattern = patterns_.at(text);
    if (const std::optional<std::string> value = pattern.capture_in(event.text)) {
      changes[name] = pattern.has_brackets() ? printed_value(*value) : Param{true};
    }
  }
  return changes;
}

} // namespace covey
