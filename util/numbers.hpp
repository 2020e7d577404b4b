#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace covey {

/// A finite decimal number that fills all of `text`.
std::optional<double> parse_number(std::string_view text);

/// Decimal digits that fill all of `text`.
std::optional<std::uint64_t> parse_whole(std::string_view text);

/// The shortest text that reads back to the same value, or NaN, Infinity or -Infinity.
std::string format_number(double value);

} // namespace covey
