#pragma once

#include <charconv>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <functional>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace covey {

struct Param;

/// A JSON object, such as a group's `params`.
using Params = std::map<std::string, Param, std::less<>>;

/// A JSON value: a parameter, a message's body, what was saved, or a var. Asking for another type
/// than it has throws.
struct Param : std::variant<bool, double, std::string, std::vector<Param>, Params> {
  using variant::variant;

  /// Lets a whole number stand for a number.
  template <std::integral Whole>
    requires(!std::same_as<Whole, bool>)
  Param(Whole number) : variant(static_cast<double>(number)) {
    exact = std::abs(this->number()) < 0x1p53 ? "" : std::to_string(number);
  }

  /// What `null` stands for. As a variant it is an empty map.
  static Param null() {
    Param param{Params{}};
    param.exact = "null";
    return param;
  }

  bool is_null() const { return exact == "null"; }
  bool flag() const { return std::get<bool>(*this); }
  double number() const { return std::get<double>(*this); }
  const std::string& text() const { return std::get<std::string>(*this); }
  const std::vector<Param>& list() const { return std::get<std::vector<Param>>(*this); }
  const Params& map() const { return std::get<Params>(*this); }

  /// A map's entry. Throws `std::out_of_range` if there is none.
  const Param& at(std::string_view key) const {
    const auto found = map().find(key);
    if (found == map().end()) {
      throw std::out_of_range("there is no key \"" + std::string{key} + '"');
    }
    return found->second;
  }

  /// A whole number with all its digits, which `number` rounds from 2^53 on. Throws
  /// `std::range_error` for a fraction, or if it does not fit.
  template <class Whole = std::int64_t>
  Whole whole() const {
    const double value = number();
    if (std::abs(value) < 0x1p53 && std::floor(value) == value &&
        std::in_range<Whole>(static_cast<std::int64_t>(value))) {
      return static_cast<Whole>(value);
    }
    const std::string digits = exact.empty() ? std::to_string(value) : exact;
    Whole result{};
    if (std::from_chars(digits.data(), digits.data() + digits.size(), result).ec != std::errc{} ||
        std::floor(value) != value) {
      throw std::range_error("the parameter " + digits + " is no whole number of that size");
    }
    return result;
  }

  friend bool operator==(const Param& a, const Param& b) {
    return static_cast<const variant&>(a) == static_cast<const variant&>(b) && a.exact == b.exact;
  }

  /// The value in JSON, only where the variant cannot hold it: "null", or a large number's digits.
  std::string exact;
};

/// Compact JSON. A number that is not finite becomes the text NaN, Infinity or -Infinity.
[[gnu::visibility("default")]] std::string json_of(const Param& value);

/// Throws `std::invalid_argument` unless `text` is JSON.
[[gnu::visibility("default")]] Param parse_json(std::string_view text);

} // namespace covey
