#pragma once

#include <string>
#include <vector>

#include "config/yaml/value.hpp"
#include "model/scenario.hpp"

namespace covey {

/// Sets `scenario.start_pool` to the cells from which features can be reached, and checks that the
/// agents fit and can succeed. Throws `InputError` at a place under `agents` if they never can.
void plan_starts(const Value& agents, Scenario& scenario, std::vector<std::string>& notes);

} // namespace covey
