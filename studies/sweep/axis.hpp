#pragma once

#include <string>
#include <vector>

namespace covey {

/// A scenario key, and the values that a sweep gives it, as YAML.
struct Axis {
  std::string key;
  std::vector<std::string> values;
};

/// Reads `KEY=V1,V2,…`, where a value may also be `A..B` or `A..B:STEP`. Throws `InputError`.
Axis parse_axis(const std::string& text);

} // namespace covey
