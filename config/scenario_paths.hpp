#pragma once

#include "config/yaml/node.hpp"
#include "model/scenario.hpp"

namespace covey {

/// Makes all paths of `root`, which was read from the file `source` as `scenario`, count from the
/// folder `home`. Without one they become absolute.
void move_paths(Node& root, const std::string& source, const Scenario& scenario,
                const std::string& home);

} // namespace covey
