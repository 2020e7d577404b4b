#pragma once

#include <optional>
#include <string>

#include "model/scenario.hpp"

namespace covey {

/// A Compose file that holds the scenario, and runs it on Covey's `image`. Its keys are made per
/// run; or, for a Docker Swarm, they are those in `stack_keys`. Throws `InputError`.
std::string compose_file(const Scenario& scenario, const std::string& image,
                         const std::optional<std::string>& stack_keys);

} // namespace covey
