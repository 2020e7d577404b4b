#pragma once

#include <vector>

#include "config/keys/controller.hpp"
#include "model/scenario.hpp"

namespace covey {

/// The groups of the `agents` section, which is one group or a list of them.
std::vector<Value> group_values(const Value& agents);

/// Reads the `agents` section into `scenario`, whose grid and features must be set.
void read_agents(const Value& agents, const Origin& origin, Scenario& scenario);

} // namespace covey
