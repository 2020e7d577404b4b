#pragma once

#include "config/keys/key.hpp"

namespace covey {

/// The sections that say when a run is done, and what must hold in it.

const Section<Goal>& goal_keys();
const Section<Expectations>& expect_keys();

/// The keys of those that a scenario has, as in "expect.vars.term.never_falls".
std::vector<std::string> expectation_names(const Scenario& scenario);

} // namespace covey
