#pragma once

#include <string>

#include "config/yaml/parser.hpp"
#include "model/scenario.hpp"

namespace covey {

/// A program on one line, as a group's `controller` would give it.
std::string to_yaml(const ExecCommand& program);

/// A fault on one line, as a scenario would give it.
std::string to_yaml(const Fault& fault);

/// A scenario with every default written out. Without its walls, it is read back together with
/// its grid.
std::string to_yaml(const Scenario& scenario, bool with_walls = false);

/// A parsed value on one line.
std::string to_yaml(const Node& node);

/// Any text, quoted and in ASCII.
std::string to_yaml(const std::string& text);

} // namespace covey
