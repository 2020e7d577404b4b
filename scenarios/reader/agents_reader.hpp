#pragma once

#include <vector>

#include "model/scenario.hpp"
#include "scenarios/reader/value.hpp"

namespace covey {

/// The groups of the `agents` section, which is one group or a list of them.
std::vector<Value> group_values(const Value& agents);

/// Reads the `agents` section into `scenario`, whose grid and features must be set.
/// Programs start in `folder`.
void read_agents(const Value& agents, const std::string& folder, Scenario& scenario);

} // namespace covey
