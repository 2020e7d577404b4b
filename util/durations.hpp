#pragma once

#include <chrono>
#include <optional>
#include <string_view>

namespace covey {

constexpr double in_seconds(std::chrono::duration<double> time) { return time.count(); }

/// Seconds, or a number with a unit such as `ms`, `s`, `min` or `hours`, from a millisecond to a
/// day.
std::optional<std::chrono::milliseconds> parse_duration(std::string_view text);

} // namespace covey
