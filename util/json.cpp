#include "util/json.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "util/numbers.hpp"

namespace covey {

namespace {

void append_text(std::string& out, const std::string& text) {
  const auto plain = [](char letter) {
    return letter >= ' ' && letter <= '~' && letter != '"' && letter != '\\';
  };
  if (std::ranges::all_of(text, plain)) {
    ((out += '"') += text) += '"';
  } else {
    out += Json(text).dump(-1, ' ', false, Json::error_handler_t::replace);
  }
}

void append_double(std::string& out, double value, JsonStyle style) {
  if (!std::isfinite(value)) {
    append_text(out, format_number(value));
  } else if (style == JsonStyle::with_points) {
    const std::string text = fmt::to_string(value);
    (out += text) += text.find_first_of(".e") == std::string::npos ? ".0" : "";
  } else {
    out += format_number(value);
  }
}

} // namespace

void append_json(std::string& out, const Json& value, JsonStyle style) {
  const auto separate = [&](bool& first) {
    if (!first) {
      out += style == JsonStyle::spaced ? std::string_view{", "} : ",";
    }
    first = false;
  };
  if (bool first = true; value.is_object()) {
    out += '{';
    for (const auto& [key, item] : value.get_ref<const Json::object_t&>()) {
      separate(first);
      append_text(out, key);
      out += style == JsonStyle::spaced ? std::string_view{": "} : ":";
      append_json(out, item, style);
    }
    out += '}';
  } else if (value.is_array()) {
    out += '[';
    for (const Json& item : value.get_ref<const Json::array_t&>()) {
      separate(first);
      append_json(out, item, style);
    }
    out += ']';
  } else if (value.is_string()) {
    append_text(out, value.get_ref<const std::string&>());
  } else if (value.is_number_float()) {
    append_double(out, value.get<double>(), style);
  } else if (value.is_number_unsigned()) {
    out += fmt::format_int{value.get<std::uint64_t>()}.c_str();
  } else if (value.is_number_integer()) {
    out += fmt::format_int{value.get<std::int64_t>()}.c_str();
  } else if (value.is_binary()) {
    out.append(value.get_binary().begin(), value.get_binary().end());
  } else {
    out += value.dump();
  }
}

std::string json_text(const Json& value, JsonStyle style) {
  std::string text;
  append_json(text, value, style);
  return text;
}

} // namespace covey
