#include "util/durations.hpp"

#include <cmath>

#include <fmt/core.h>

#include "util/numbers.hpp"
#include "util/text.hpp"
#include "util/units.hpp"

namespace covey {

namespace {

std::optional<double> parse_one_unit(std::string_view text) {
  static const Units unit_ns{
      {"ns", 1},        {"us", 1e3},     {"µs", 1e3},      {"μs", 1e3},      {"microsecond", 1e3},
      {"ms", 1e6},      {"msec", 1e6},   {"s", 1e9},       {"sec", 1e9},     {"millisecond", 1e6},
      {"second", 1e9},  {"m", 60e9},     {"min", 60e9},    {"minute", 60e9}, {"h", 3600e9},
      {"hour", 3600e9}, {"d", 86'400e9}, {"day", 86'400e9}};
  return parse_with_unit(text, unit_ns);
}

/// As in 1m30s. Each unit is smaller than the one before.
std::optional<double> parse_several_units(std::string_view text) {
  constexpr std::string_view digits = "0123456789.";
  double sum = 0;
  for (std::optional<double> larger; !text.empty();) {
    const std::size_t unit_begins = std::min(text.find_first_not_of(digits), text.size());
    const std::string_view part = text.substr(0, text.find_first_of(digits, unit_begins));
    const std::optional<double> ns = parse_one_unit(part);
    const std::optional<double> unit = parse_one_unit("1" + std::string{part.substr(unit_begins)});
    if (!ns || !unit || (larger && unit >= larger)) {
      return std::nullopt;
    }
    larger = unit;
    sum += *ns;
    text.remove_prefix(part.size());
  }
  return sum;
}

/// As in 00:01:30. With two parts it could be either hours or minutes.
std::optional<double> parse_clock_time(std::string_view text) {
  const std::vector<std::string_view> parts = split(text, ':');
  const auto is_below_sixty = [](std::string_view part) {
    return part.substr(0, part.find('.')).size() == 2 && parse_number(part).value_or(60) < 60;
  };
  if (parts.size() != 3 || !parse_whole(parts[0]) || !parse_whole(parts[1]) ||
      !is_below_sixty(parts[1]) || !is_below_sixty(parts[2])) {
    return std::nullopt;
  }
  return parse_several_units(fmt::format("{}h{}m{}s", parts[0], parts[1], parts[2]));
}

} // namespace

std::optional<std::chrono::nanoseconds> parse_time(std::string_view text) {
  std::optional<double> ns = parse_one_unit(text);
  if (!ns && !text.empty()) {
    ns = text.find(':') == std::string_view::npos ? parse_several_units(text)
                                                  : parse_clock_time(text);
  }
  return ns && *ns < 0x1p62 ? std::optional{std::chrono::nanoseconds{std::llround(*ns)}}
                            : std::nullopt;
}

std::optional<std::chrono::milliseconds> parse_duration(std::string_view text) {
  using namespace std::chrono_literals;
  const auto time = parse_time(std::string{text} + (parse_number(text) ? "s" : ""));
  return time >= 1ms && time <= 24h
             ? std::optional{std::chrono::round<std::chrono::milliseconds>(*time)}
             : std::nullopt;
}

std::string time_text(std::chrono::nanoseconds time) {
  const auto ns = static_cast<double>(time.count());
  return ns > 0 && ns < 1e9 ? format_number(ns / 1e6) + "ms" : format_number(ns / 1e9) + "s";
}

std::string moment_text(std::chrono::nanoseconds time) {
  return fmt::format("{:.3f} s", in_seconds(time));
}

} // namespace covey
