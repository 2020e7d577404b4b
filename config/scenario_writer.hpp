#pragma once

#include <string>

#include "model/scenario.hpp"
#include "util/json.hpp"

namespace covey {

/// A program on one line, as a group's `controller` would give it.
std::string to_yaml(const ExecCommand& program);

/// A fault on one line, as a scenario would give it.
std::string to_yaml(const Fault& fault, const AgentNames& names = {});

/// A scenario with every default written out. Without its walls and what its movement files
/// hold, it is read back together with those.
std::string to_yaml(const Scenario& scenario, bool with_files = false);

/// The JSON Schema of a scenario, with each key's help and default.
Json scenario_schema();

} // namespace covey
