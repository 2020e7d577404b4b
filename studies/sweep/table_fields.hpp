#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace covey {

/// One field of a sweep's table: as Covey writes it, and as spreadsheets and data frames save it
/// again. `separator` is the file's; any but a comma may come with decimal commas.

std::string csv_field(std::string text);

/// The text that `csv_field` was given.
std::string unmarked(const std::string& field);

/// A varied key's value.
std::string varied_value(const std::string& field, char separator);

/// One spelling for those that other programs turn into each other: 0 and 0.0, true and TRUE, null
/// and nothing.
std::vector<std::string> plainly_spelled(std::vector<std::string> values);

/// Reads 1200, 1200.0, 1.2E+03 and 1,200. None for anything else, and for a doubtful 1.000.
std::optional<std::uint64_t> whole_field(std::string field, char separator);

} // namespace covey
