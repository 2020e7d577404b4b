#pragma once

#include "model/scenario.hpp"

namespace covey {

/// Throws `InputError` if the very first step has too many contacts, before any agent is started.
void refuse_crowded_start(const Scenario& scenario);

} // namespace covey
