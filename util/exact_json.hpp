#pragma once

#include <optional>
#include <string_view>

#include "covey/param.hpp"
#include "util/json.hpp"

namespace covey {

/// Users' own JSON, in which whole numbers of any size keep their digits, 2.0 stays apart from 2,
/// and keys keep their order.

inline constexpr std::size_t most_json_depth = 100;

/// None unless `text` is JSON that nests no deeper than that, within `outer_levels` of our own.
std::optional<Json> parse_exact_json(std::string_view text, std::size_t outer_levels = 0);

inline std::string compact_json(const Json& value) {
  return json_text(value, JsonStyle::with_points);
}

/// The same text without its blanks and needless escapes, if it is such JSON.
std::optional<std::string> compacted(std::string_view text);

Json json_from(const Param& param);
Param param_from(const Json& value);

} // namespace covey
