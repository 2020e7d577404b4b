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
/// These two take one, or a list.
ValueType<std::vector<std::string>> patterns_type();
ValueType<std::vector<LeadsTo>> leads_to_type();
ValueType<std::vector<Notice>> notices_type();
/// Throws for the key `second` of a map, unless its pattern and that of `first` both have brackets
/// or both have none.
void require_like_brackets(const Value& map, std::string_view first, std::string_view second);

/// Throws for `value` unless some group has robots.
void require_robots(const Value& value, const Scenario& scenario);

/// For each var, the pattern that sets it.
ValueType<std::map<std::string, std::string>> printed_vars_type();

} // namespace covey
