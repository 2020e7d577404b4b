#pragma once

#include <optional>
#include <string_view>

#include "covey/param.hpp"

namespace covey {

/// A var is a named number, flag or text that a controller reports.

/// Checks a reported var, and spells it as every backend will carry it. Throws `RunError`.
void check_var(std::string_view name, Param& value);

/// Sets or removes those that `changes` has. Throws `RunError` if that makes too many.
void apply_vars(const Params& changes, Params& vars);

/// With all 64 bits of a whole number. A flag is 0 or 1.
std::optional<long double> number_of(const Param& var);

/// Null if there is no such var.
inline const Param* find_var(const Params& vars, std::string_view name) {
  const auto found = vars.find(name);
  return found == vars.end() ? nullptr : &found->second;
}

/// What is wrong with a name that a scenario gives a var, if anything.
std::string var_name_problem(std::string_view name);

} // namespace covey
