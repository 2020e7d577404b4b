#include "model/result.hpp"

#include <array>

#include "model/errors.hpp"

namespace covey {

std::string_view name_of(Outcome outcome) {
  static constexpr std::array<std::string_view, outcome_count> names{
      "consensus", "completed", "step_limit", "violation", "interrupted", "error"};
  return names.at(static_cast<std::size_t>(outcome));
}

Verdict verdict_of(const std::exception& error) {
  return {Outcome::error, error.what(), std::nullopt,
          dynamic_cast<const ControllerError*>(&error) != nullptr};
}

} // namespace covey
