#pragma once

#include <optional>
#include <string>
#include <vector>

#include "config/yaml/value.hpp"
#include "model/movement/geometry.hpp"
#include "util/remarks.hpp"

namespace covey {

struct RosMap {
  Grid grid;
  Scale scale; ///< Of the map's own frame.
};

/// Reads a ROS map_server map from its YAML file. A cell is one pixel, or `cell_size` metres, and
/// is open if all its pixels are free. Throws `InputError`.
RosMap read_ros_map(const std::string& path, const std::optional<Value>& cell_size,
                    Remarks& remarks);

} // namespace covey
