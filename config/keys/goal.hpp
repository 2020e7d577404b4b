#pragma once

#include "config/keys/key.hpp"

namespace covey {

/// The sections that say when a run is done, what must hold in it, and how to try to break that.

const Section<Goal>& goal_keys();
const Section<Expectations>& expect_keys();
const Section<HuntPlan>& hunt_keys();

} // namespace covey
