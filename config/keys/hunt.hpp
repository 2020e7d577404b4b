#pragma once

#include "config/keys/key.hpp"

namespace covey {

/// The section that says how to try to break a scenario.
const Section<HuntPlan>& hunt_keys();

} // namespace covey
