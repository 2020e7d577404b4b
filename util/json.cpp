#include "util/json.hpp"

#include <algorithm>
#include <cmath>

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
  const std::string_view blank = style == JsonStyle::spaced ? " " : "";
  if (value.is_structured()) {
    out += value.is_object() ? '{' : '[';
    for (auto entry = value.begin(); entry != value.end(); ++entry) {
      if (entry != value.begin()) {
        (out += ',') += blank;
      }
      if (value.is_object()) {
        append_text(out, entry.key());
        (out += ':') += blank;
      }
      append_json(out, *entry, style);
    }
    out += value.is_object() ? '}' : ']';
  } else if (value.is_string()) {
    append_text(out, value.get_ref<const std::string&>());
  } else if (value.is_number_float()) {
    append_double(out, value.get<double>(), style);
  } else if (value.is_number_unsigned()) {
    out += fmt::format_int{value.get<std::uint64_t>()}.c_str();
  } else if (value.is_number_integer()) {
    out += fmt::format_int{value.get<std::int64_t>()}.c_str();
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
