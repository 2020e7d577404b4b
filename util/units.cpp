#include "util/units.hpp"

#include <fmt/core.h>

#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {

std::optional<double> parse_with_unit(std::string_view text, const Units& units) {
  const std::size_t unit_begins = text.find_last_of("0123456789.") + 1;
  std::string unit = lower_case(without_blanks(text.substr(unit_begins)));
  if (!units.contains(unit) && unit.size() > 3 && unit.ends_with('s')) {
    unit.pop_back();
  }
  const auto found = units.find(unit);
  const std::optional<double> number = parse_number(without_blanks(text.substr(0, unit_begins)));
  return found != units.end() && number >= 0 ? std::optional{*number * found->second}
                                             : std::nullopt;
}

std::optional<double> parse_size(std::string_view text) {
  static const Units units{{"", 1},         {"b", 1},       {"byte", 1},     {"kb", 1e3},
                           {"mb", 1e6},     {"gb", 1e9},    {"kib", 0x1p10}, {"mib", 0x1p20},
                           {"gib", 0x1p30}, {"ki", 0x1p10}, {"mi", 0x1p20},  {"gi", 0x1p30},
                           {"k", 0x1p10},   {"m", 0x1p20},  {"g", 0x1p30}};
  return parse_with_unit(text, units);
}

std::optional<double> parse_rate(std::string_view text) {
  static const Units units = [] {
    Units all;
    for (const auto& [prefix, factor] : Units{{"", 1}, {"k", 1e3}, {"m", 1e6}, {"g", 1e9}}) {
      for (const char* name : {"bit", "bit/s", "bps"}) {
        all[prefix + name] = factor;
      }
    }
    return all;
  }();
  return text.ends_with("Bps") ? std::nullopt : parse_with_unit(text, units); // That means bytes.
}

std::string size_text(std::uint64_t bytes) {
  for (const auto& [unit, shift] : {std::pair{"GiB", 30U}, {"MiB", 20U}, {"KiB", 10U}}) {
    if (bytes > 0 && bytes >> shift << shift == bytes) {
      return fmt::format("{}{}", bytes >> shift, unit);
    }
  }
  return fmt::format("{}B", bytes);
}

} // namespace covey
