#pragma once

#include "config/keys/key.hpp"

namespace covey {

/// The values of the keys that are about unmodified programs.

ValueType<std::map<std::string, std::string>> env_type();
const Section<RobotLimits>& limits_keys();
ValueType<std::vector<Probe>> probes_type();
ValueType<std::string> pattern_type();

/// A pattern, a map with one, or a list of those.
ValueType<std::vector<ExpectedLine>> expected_lines_type();

/// Throws for `value` unless some group has robots.
void require_robots(const Value& value, const Scenario& scenario);

/// For each var, the pattern that sets it.
ValueType<std::map<std::string, std::string>> printed_vars_type();

} // namespace covey
