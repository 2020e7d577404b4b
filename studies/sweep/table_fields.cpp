#include "studies/sweep/table_fields.hpp"

#include <algorithm>

#include <boost/algorithm/string/replace.hpp>

#include "model/table_columns.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {

namespace {

/// The digits of a number that has them in groups of three.
std::optional<std::uint64_t> grouped_number(std::string_view text) {
  const std::size_t lead = text.find_first_of(",.' ");
  if (lead - 1 > 2 || text[0] == '0' || (text.size() - lead) % 4 != 0) {
    return std::nullopt;
  }
  std::string digits{text.substr(0, lead)};
  for (std::size_t at = lead; at < text.size(); at += 4) {
    digits += text[at] == text[lead] ? text.substr(at + 1, 3) : "?";
  }
  return parse_whole(digits);
}

} // namespace

std::string csv_field(std::string text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first != std::string::npos && !parse_number(text) &&
      (first > 0 || std::string_view{"=+-@'"}.find(text[first]) != std::string_view::npos)) {
    text.insert(0, 1, table::text_mark);
  }
  if (text.find_first_of(",;\t\"\r\n") == std::string::npos) {
    return text;
  }
  std::string quoted = "\"";
  for (const char letter : text) {
    quoted.append(letter == '"' ? 2 : 1, letter);
  }
  return quoted + '"';
}

std::string unmarked(const std::string& field) {
  return field.substr(field.starts_with(table::text_mark) ? 1 : 0);
}

// No value of `--vary` has a bare comma.
std::string varied_value(const std::string& field, char separator) {
  std::string number = field;
  std::ranges::replace(number, ',', '.');
  return separator != ',' && parse_number(number) ? number : unmarked(field);
}

std::vector<std::string> plainly_spelled(std::vector<std::string> values) {
  for (std::string& value : values) {
    const std::string lower = lower_case(value);
    if (const std::optional<double> number = parse_number(value); number && !is_integer(value)) {
      value = format_number(*number);
    } else if (lower == "true" || lower == "false") {
      value = lower;
    } else if (value.empty()) {
      value = "null";
    }
  }
  return values;
}

std::optional<std::uint64_t> whole_field(std::string field, char separator) {
  if (const std::optional<std::uint64_t> plain = parse_whole(field)) {
    return plain;
  }
  for (const char* blank : {"\u00A0", "\u202F", "\xA0"}) {
    boost::replace_all(field, blank, " ");
  }
  const std::optional<std::uint64_t> grouped = grouped_number(field);
  if (separator != ',') {
    std::ranges::replace(field, ',', '.');
  }
  const std::optional<std::uint64_t> decimal = parse_count(field);
  if (grouped && decimal) {
    return separator == ',' ? decimal : std::nullopt;
  }
  return grouped && (separator != ',' || field.find('.') == std::string::npos) ? grouped : decimal;
}

} // namespace covey
