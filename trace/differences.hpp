#pragma once

#include <optional>
#include <string>

#include "model/agent_names.hpp"
#include "model/world/snapshot.hpp"

namespace covey {

/// How a sentence tells two runs apart.
struct RunNames {
  std::string_view first = "in the trace";
  std::string_view second = "now";
  AgentNames agents;
};

/// What first differs between two snapshots of one step, if anything. Their messages are compared
/// only if both `have_logs`, of the same detail.
std::optional<std::string> first_difference(const Snapshot& then, const Snapshot& now,
                                            bool have_logs, const RunNames& names);

/// The first of their calls that differs, if any.
std::optional<std::string> first_call_that_differs(const Snapshot& then, const Snapshot& now,
                                                   const RunNames& names);

} // namespace covey
