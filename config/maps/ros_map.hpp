#pragma once

#include <optional>
#include <string>
#include <vector>

#include "config/yaml/value.hpp"
#include "model/world/grid.hpp"
#include "util/remarks.hpp"

namespace covey {

/// Reads a ROS map_server map from its YAML file. A cell is one pixel, or `cell_size` metres, and
/// is open if all its pixels are free. Throws `InputError`.
Grid read_ros_map(const std::string& path, const std::optional<Value>& cell_size, Remarks& remarks);

} // namespace covey
