#pragma once

#include "config/yaml/value.hpp"
#include "model/scenario.hpp"
#include "util/remarks.hpp"

namespace covey {

/// Warns of paths that leave the world, cross its walls or lie outside the run's time.
void warn_about_paths(const Value& agents, const Scenario& scenario, Remarks& remarks);

} // namespace covey
