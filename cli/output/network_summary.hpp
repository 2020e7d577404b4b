#pragma once

#include "model/scenario.hpp"
#include "util/json.hpp"

namespace covey {

/// For `covey check`: each network's range, its members and their addresses.
std::string networks_summary(const Scenario& scenario);
Json networks_json(const Scenario& scenario);

} // namespace covey
