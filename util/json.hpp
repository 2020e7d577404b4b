#pragma once

#include <optional>
#include <string>

#include <nlohmann/json.hpp>

namespace covey {

/// An object keeps its keys in the order in which they were added.
using Json = nlohmann::ordered_json;

/// The spellings that Covey's released formats have.
enum class JsonStyle : std::uint8_t {
  compact,
  spaced,     ///< A blank follows each comma and colon.
  with_points ///< Compact, with 1.0 for a double, for languages that tell it from 1.
};

/// Appends a value on one line. Unlike the library's `dump`, this gives every double its shortest
/// digits, which released lines and exports depend on. One that is not finite becomes text, as
/// `format_number` spells it. Bytes that are not UTF-8 become U+FFFD.
void append_json(std::string& out, const Json& value, JsonStyle style = JsonStyle::compact);

std::string json_text(const Json& value, JsonStyle style = JsonStyle::compact);

/// A value that `append_json` writes just as it is spelled, such as a number of thirty digits.
inline Json verbatim_json(std::string_view text) {
  return Json::binary(std::vector<std::uint8_t>(text.begin(), text.end()));
}

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json(nullptr);
}

/// A list of what `convert` makes of each item.
template <class Items, class Convert>
Json json_list(const Items& items, Convert convert) {
  Json::array_t list;
  list.reserve(std::size(items));
  for (const auto& item : items) {
    list.emplace_back(convert(item));
  }
  return list;
}

template <class Items>
Json json_list(const Items& items) {
  return Json::array_t(items.begin(), items.end());
}

/// An object of alternating keys and values, for code that runs at every step. Braces would first
/// make a list of each pair.
template <class... KeysAndValues>
Json json_object(KeysAndValues&&... words) {
  Json::object_t object;
  object.reserve(sizeof...(words) / 2);
  const auto add = [&](auto self, const char* key, auto&& value, auto&&... rest) {
    object.emplace_back(key, std::forward<decltype(value)>(value));
    if constexpr (sizeof...(rest) > 0) {
      self(self, std::forward<decltype(rest)>(rest)...);
    }
  };
  add(add, std::forward<KeysAndValues>(words)...);
  return object;
}

} // namespace covey
