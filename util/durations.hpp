#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

namespace covey {

constexpr double in_seconds(std::chrono::duration<double> time) { return time.count(); }

/// A number with a unit such as `us`, `ms`, `s`, `min` or `hours`; or 1m30s, or 00:01:30.
std::optional<std::chrono::nanoseconds> parse_time(std::string_view text);

/// As `parse_time` reads it: 30ms or 2.5s.
std::string time_text(std::chrono::nanoseconds time);

/// For a sentence: "3.214 s".
std::string moment_text(std::chrono::nanoseconds time);

/// Seconds, or a time with its unit, from a millisecond to a day.
std::optional<std::chrono::milliseconds> parse_duration(std::string_view text);

} // namespace covey
