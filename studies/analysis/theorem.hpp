#pragma once

#include <string>
#include <vector>

#include "model/scenario.hpp"

namespace covey {

/// The paper proves that all states converge to the feature's value almost surely. These are the
/// assumptions of that proof that a scenario breaks, a clause each.
std::vector<std::string> broken_assumptions(const Scenario& scenario);

/// A sentence for each `alpha` or `gain` that may keep `consensus` from settling.
std::vector<std::string> stability_warnings(const Scenario& scenario);

} // namespace covey
