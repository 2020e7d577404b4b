#include "util/numbers.hpp"

#include <charconv>
#include <cmath>

#include <fmt/format.h>

namespace covey {

namespace {

template <class Number, class... Base>
std::optional<Number> parse_all(std::string_view text, Base... base) {
  Number number{};
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number, base...);
  return error == std::errc{} && end == text.end() ? std::optional{number} : std::nullopt;
}

} // namespace

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) {
    text.remove_prefix(1);
  }
  const std::optional<double> number = parse_all<double>(text);
  return number && std::isfinite(*number) ? number : std::nullopt;
}

std::optional<std::uint64_t> parse_whole(std::string_view text) {
  return parse_all<std::uint64_t>(text);
}

std::optional<std::uint64_t> parse_count(std::string_view text) {
  if (text.starts_with("0x") || text.starts_with("0o")) {
    return parse_all<std::uint64_t>(text.substr(2), text[1] == 'x' ? 16 : 8);
  }
  std::string digits{text.substr(text.starts_with('+') ? 1 : 0)};
  if (!digits.starts_with('_') && !digits.ends_with('_')) {
    std::erase(digits, '_');
  }
  if (const std::optional<std::uint64_t> whole = parse_whole(digits)) {
    return whole;
  }
  const double real = parse_number(text).value_or(-1);
  const bool exact = real >= 0 && real < 0x1p53 && std::floor(real) == real;
  return exact ? std::optional{static_cast<std::uint64_t>(real)} : std::nullopt;
}

bool is_integer(std::string_view text) {
  text.remove_prefix(text.starts_with('-') || text.starts_with('+') ? 1 : 0);
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

std::string format_number(double value) {
  if (std::isfinite(value)) {
    return fmt::to_string(value + 0.0); // The sum turns -0 into 0, as the digest does.
  }
  if (std::isnan(value)) {
    return "NaN";
  }
  return value > 0 ? "Infinity" : "-Infinity";
}

std::string short_number(double value) {
  return fmt::format("{:.10g}", std::round(value * 100) / 100 + 0.0);
}

} // namespace covey
