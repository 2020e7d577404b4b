#include "model/vars.hpp"

#include <cstdlib>

#include <fmt/core.h>

#include "model/limits.hpp"
#include "util/encoding.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {

std::string var_name_problem(std::string_view name) {
  return name.empty() || name.size() > limits::name_bytes
             ? fmt::format("must have 1 to {} bytes", limits::name_bytes)
             : "";
}

void check_var(std::string_view name, Param& value) {
  if (name.empty() || name.size() > limits::name_bytes || !is_utf8(name)) {
    throw RunError(fmt::format("it reports the var {}, but a name has 1 to {} bytes of UTF-8",
                               excerpt(name), limits::name_bytes));
  }
  const auto* text = std::get_if<std::string>(&value);
  if (std::holds_alternative<std::vector<Param>>(value) ||
      (std::holds_alternative<Params>(value) && !value.is_null())) {
    throw RunError(fmt::format("its var {} is a list or a map; a var is a number, a flag or text",
                               excerpt(name)));
  }
  if (text != nullptr && (text->size() > limits::var_bytes || !is_utf8(*text))) {
    throw RunError(fmt::format("its var {} has {} bytes, but text may have up to {}, of UTF-8",
                               excerpt(name), text->size(), limits::var_bytes));
  }
  if (const auto* number = std::get_if<double>(&value);
      number != nullptr && !(std::abs(*number) < 0x1p53)) {
    value = parse_json(json_of(value));
  }
}

void apply_vars(const Params& changes, Params& vars) {
  for (const auto& [name, value] : changes) {
    value.is_null() ? static_cast<void>(vars.erase(name))
                    : static_cast<void>(vars.insert_or_assign(name, value));
  }
  if (vars.size() > limits::vars) {
    throw RunError(fmt::format("it has {} vars, and the limit is {}; report null to remove one",
                               vars.size(), limits::vars));
  }
}

std::optional<long double> number_of(const Param& var) {
  if (const auto* number = std::get_if<double>(&var)) {
    return var.exact.empty() ? *number : std::strtold(var.exact.c_str(), nullptr);
  }
  return std::holds_alternative<bool>(var) ? std::optional{var.flag() ? 1.0L : 0.0L} : std::nullopt;
}

} // namespace covey
