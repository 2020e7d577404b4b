#pragma once

#include <string>
#include <string_view>

#include "config/yaml/value.hpp"
#include "model/world/grid.hpp"
#include "util/remarks.hpp"

namespace covey {

/// Reads a Moving AI `.map` file's bytes. Throws `InputError` naming `source`.
Grid parse_moving_ai_map(std::string_view bytes, const std::string& source);

/// Reads walls drawn in a scenario: a block of text or a list of rows, with `.` and `#`.
Grid read_walls(const Value& walls, Remarks& remarks);

} // namespace covey
