#pragma once

#include <string>

#include "model/agent_names.hpp"
#include "model/world/snapshot.hpp"
#include "util/json.hpp"

namespace covey {

/// A snapshot as one line of JSON.
std::string json_line(const Snapshot& snapshot, const AgentNames& names = {},
                      std::span<const NetworkSpec> networks = {});

/// Its name, or its number in a trace that has lost its scenario.
Json network_json(NetworkId network, std::span<const NetworkSpec> networks);

/// The column names of `csv_rows`, as a line.
/// `axes` is 2 or 3 for a run with positions.
std::string csv_header(std::size_t features, int axes = 0, const AgentNames& names = {});

/// A snapshot as a line per agent.
std::string csv_rows(const Snapshot& snapshot, const AgentNames& names = {});

/// A line of output, or an exit.
Json json_of(const ProgramEvent& event, const AgentNames& names);

} // namespace covey
