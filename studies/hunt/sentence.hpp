#pragma once

#include <string>

#include "studies/hunt/shrink.hpp"

namespace covey {

/// What went wrong and after which faults, in one sentence on one line.
std::string failure_sentence(const Failure& failure, const Scenario& scenario);

} // namespace covey
