#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace covey {

/// What each unit's name, in lower case, stands for.
using Units = std::map<std::string, double, std::less<>>;

/// A number that is not negative, times the unit that follows it.
std::optional<double> parse_with_unit(std::string_view text, const Units& units);

/// Bytes, as in 4096, 64kB or 2GiB.
std::optional<double> parse_size(std::string_view text);

/// Bits a second, as in 1Mbit, 500kbit/s or 54Mbps.
std::optional<double> parse_rate(std::string_view text);

/// As `parse_size` reads it.
std::string size_text(std::uint64_t bytes);

} // namespace covey
