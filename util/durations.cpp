#include "util/durations.hpp"

#include <cmath>
#include <map>

#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {

std::optional<std::chrono::milliseconds> parse_duration(std::string_view text) {
  static const std::map<std::string, double, std::less<>> unit_ms{
      {"", 1000},      {"ms", 1},          {"msec", 1},      {"millisecond", 1},
      {"s", 1000},     {"sec", 1000},      {"second", 1000}, {"m", 60'000},
      {"min", 60'000}, {"minute", 60'000}, {"h", 3'600'000}, {"hour", 3'600'000}};
  constexpr double day_ms = 86'400'000;
  const std::size_t unit_begins = text.find_last_of("0123456789.") + 1;
  std::string_view unit = without_blanks(text.substr(unit_begins));
  unit.remove_suffix(unit.size() > 3 && unit.ends_with('s') ? 1 : 0);
  const auto found = unit_ms.find(unit);
  const double ms = parse_number(without_blanks(text.substr(0, unit_begins))).value_or(0) *
                    (found == unit_ms.end() ? 0 : found->second);
  return ms >= 1 && ms <= day_ms ? std::optional{std::chrono::milliseconds{std::llround(ms)}}
                                 : std::nullopt;
}

} // namespace covey
