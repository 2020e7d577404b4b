#include "model/result.hpp"

#include <array>

namespace covey {

std::string_view name_of(Outcome outcome) {
  static constexpr std::array<std::string_view, 6> names{"consensus", "completed",   "step_limit",
                                                         "violation", "interrupted", "error"};
  return names.at(static_cast<std::size_t>(outcome));
}

} // namespace covey
