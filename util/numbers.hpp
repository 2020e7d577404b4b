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

/// A whole number as people type it: 100, +100, 1e2, 100.0, 100_000, 0xFF or 0o17.
std::optional<std::uint64_t> parse_count(std::string_view text);

/// Whether `text` is decimal digits, with or without a sign.
bool is_integer(std::string_view text);

/// The shortest text that reads back to the same value, or NaN, Infinity or -Infinity.
std::string format_number(double value);

/// With two decimals at most.
std::string short_number(double value);

} // namespace covey
