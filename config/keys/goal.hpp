#pragma once

#include "config/keys/key.hpp"

namespace covey {

/// The sections that say when a run is done, and what must hold in it.

const Section<Goal>& goal_keys();
const Section<Expectations>& expect_keys();

} // namespace covey
