#pragma once

#include "model/result.hpp"

namespace covey {

/// Workers that were left behind, faults that never fired, and frames that were refused.
std::vector<std::string> warnings_of(const Result& result);

std::string missing_var_text(const std::string& name, bool has_robots);

} // namespace covey
