#pragma once

#include "util/json.hpp"

namespace covey {

/// Prints one JSON object as a line.
void print_json(const Json& object);

/// What a value on the command line means, in YAML.
Json json_of_yaml(const std::string& text);

} // namespace covey
