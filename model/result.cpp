#include "model/result.hpp"

#include <array>

namespace covey {

std::string_view name_of(Outcome outcome) {
  static constexpr std::array<std::string_view, outcome_count> names{
      "consensus", "completed", "step_limit", "violation", "interrupted", "error"};
  return names.at(static_cast<std::size_t>(outcome));
}

Verdict verdict_of(const std::exception& error) {
  const auto* own = dynamic_cast<const ControllerError*>(&error);
  return {Outcome::error, error.what(), std::nullopt,
          own == nullptr ? std::nullopt : std::optional{own->failure_kind()},
          own != nullptr && own->repeats()};
}

} // namespace covey
