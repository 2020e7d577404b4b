#pragma once

#include <string>

#include "studies/hunt/shrink.hpp"

namespace covey {

/// What a fault did, as in "one message from agent 4 to agent 2 was duplicated at step 13".
std::string tell(const Fault& fault, std::uint32_t agents);

/// What went wrong and after which faults, in one sentence on one line.
std::string tell(const Failure& failure, const Scenario& scenario);

} // namespace covey
