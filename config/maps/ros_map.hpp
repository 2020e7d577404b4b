#pragma once

#include <optional>
#include <string>
#include <vector>

#include "config/yaml/value.hpp"
#include "model/world/grid.hpp"

namespace covey {

/// Reads a ROS map_server map from its YAML file. A cell is one pixel, or `cell_size` metres, and
/// is open if all its pixels are free. Throws `InputError`; warnings go to `notes`.
Grid read_ros_map(const std::string& path, const std::optional<Value>& cell_size,
                  std::vector<std::string>& notes);

} // namespace covey
