#pragma once

#include "config/keys/key.hpp"

namespace covey {

ValueType<std::map<std::string, MetricSpec>> metrics_type();

/// Why a metric cannot have that name, which is also its column in a sweep's table; or nothing.
std::string metric_name_problem(std::string_view name);

} // namespace covey
