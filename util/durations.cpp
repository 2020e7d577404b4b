#include "util/durations.hpp"

#include <cmath>

#include <fmt/core.h>

#include "util/numbers.hpp"
#include "util/units.hpp"

namespace covey {

std::optional<std::chrono::nanoseconds> parse_time(std::string_view text) {
  static const Units unit_ns{
      {"ns", 1},        {"us", 1e3},     {"µs", 1e3},      {"μs", 1e3},      {"microsecond", 1e3},
      {"ms", 1e6},      {"msec", 1e6},   {"s", 1e9},       {"sec", 1e9},     {"millisecond", 1e6},
      {"second", 1e9},  {"m", 60e9},     {"min", 60e9},    {"minute", 60e9}, {"h", 3600e9},
      {"hour", 3600e9}, {"d", 86'400e9}, {"day", 86'400e9}};
  const std::optional<double> ns = parse_with_unit(text, unit_ns);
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
