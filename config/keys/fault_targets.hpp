#pragma once

#include "config/keys/key.hpp"

namespace covey {

/// The values that say whom a fault hits.

/// Reads `A` or `A..B`, in a swarm of that size.
AgentRange read_agent_range(const Value& value, std::uint32_t agents, const AgentNames& names = {});

/// Turns a written list of agents, or a list of those, into one with their names.
void put_names(Node& list, const AgentNames& names);

/// One such range, or a list of them.
ValueType<AgentSet> agent_set_type();

/// Exactly two sets.
ValueType<std::vector<AgentSet>> two_sides_type();

/// Sets that have no agent in common.
ValueType<std::vector<AgentSet>> agent_groups_type();

/// Two corners, or a disc.
ValueType<Region> region_type();

} // namespace covey
