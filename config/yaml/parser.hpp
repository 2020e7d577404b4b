#pragma once

#include <string>
#include <string_view>

#include "config/yaml/node.hpp"

namespace covey {

/// Parses a file's bytes as one YAML or JSON document. Throws `InputError`.
Node parse_yaml(std::string_view bytes, const std::string& source);

/// Parses a command-line value. Its places carry `source` and no line.
Node parse_yaml_argument(std::string_view text, const std::string& source);

} // namespace covey
