#pragma once

#include <string>

#include "config/yaml/parser.hpp"

namespace covey {

/// Applies one `KEY=VALUE`, with a dotted key and a YAML value. Missing keys are created, and the
/// index after a list's last item appends. Errors name the place as `flag` and the assignment.
/// `null` removes a key, and a key replaces those that it cannot be combined with.
void apply_override(Node& root, const std::string& assignment, const std::string& flag);

} // namespace covey
