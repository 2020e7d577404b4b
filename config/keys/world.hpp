#pragma once

#include <string>
#include <vector>

#include "config/yaml/value.hpp"
#include "model/scenario.hpp"

namespace covey {

/// Reads the `world` section into `scenario`. A grid that is already there is kept, and then no
/// file is opened. Map paths count from `folder`.
void read_world(const Value& world, const std::string& folder, Scenario& scenario,
                std::vector<std::string>& notes);

/// Reads the `features` list into `scenario`, whose grid must be set.
void read_features(const Value& features, Scenario& scenario);

/// Reads `[x, y]`, which must lie on the grid.
Cell read_cell(const Value& value, const Grid& grid);

/// Reads `[x, y]`, which must be an open cell.
Cell read_open_cell(const Value& value, const Grid& grid);

/// The file that `world.map` names, in a scenario from that folder.
std::string map_path(const Value& map, const std::string& folder);

} // namespace covey
