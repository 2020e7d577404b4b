#include "util/durations.hpp"

#include <cmath>

#include "util/numbers.hpp"

namespace covey {

std::optional<std::chrono::milliseconds> parse_duration(std::string_view text) {
  constexpr double day_ms = 86'400'000;
  for (const auto& [unit, unit_ms] :
       {std::pair<std::string_view, double>{"ms", 1}, {"s", 1000}, {"m", 60'000}, {"", 1000}}) {
    if (text.ends_with(unit)) {
      const double ms =
          parse_number(text.substr(0, text.size() - unit.size())).value_or(0) * unit_ms;
      if (ms >= 1 && ms <= day_ms) {
        return std::chrono::milliseconds{std::llround(ms)};
      }
    }
  }
  return std::nullopt;
}

} // namespace covey
