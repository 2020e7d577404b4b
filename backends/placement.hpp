#pragma once

#include <vector>

#include "backends/backend.hpp"

namespace covey {

/// The agents of each worker that a backend starts. Throws `InputError` if the backend cannot run
/// the scenario, or the workers would be too many.
std::vector<AgentRange> place_agents(const Scenario& scenario, const BackendOptions& options);

} // namespace covey
