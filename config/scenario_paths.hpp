#pragma once

#include "config/yaml/node.hpp"
#include "model/scenario.hpp"

namespace covey {

/// Makes all paths of `root`, which was read from the file `source` as `scenario`, count from the
/// folder `home`. Without one they become absolute.
void move_paths(Node& root, const std::string& source, const Scenario& scenario,
                const std::string& home);

/// Whether it names any program's folder or file.
bool has_paths(Scenario scenario);

/// For a scenario in a file that has gone from the folder `then` to `now`: makes its paths follow,
/// if the programs have come along, as in another checkout.
void follow_move(Scenario& scenario, const std::string& then, const std::string& now);

} // namespace covey
