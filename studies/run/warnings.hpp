#pragma once

#include "model/result.hpp"
#include "model/scenario.hpp"

namespace covey {

/// Workers that were left behind, faults that never fired, and frames that were refused.
std::vector<std::string> warnings_of(const Result& result);

/// Only those on faults that never fired.
std::vector<std::string> unfired_faults(const Result& result);

std::string missing_var_text(const std::string& name, bool has_robots);

/// For a trace or a saved failure of programs that goes otherwise now: that another revision of
/// virtual time made it. Empty if it was this one.
std::string other_revision_text(const Scenario& scenario);

} // namespace covey
