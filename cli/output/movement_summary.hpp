#pragma once

#include "model/scenario.hpp"
#include "util/json.hpp"

namespace covey {

/// What Covey has understood of a scenario's movement and radio, in metres and seconds: a line for
/// each thing, or none for a scenario that counts only in cells.
std::string movement_summary(const Scenario& scenario);

/// The same, as keys for `covey check --json`.
Json movement_json(const Scenario& scenario);

} // namespace covey
