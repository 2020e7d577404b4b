#pragma once

#include <array>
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

/// What a `Param` throws when it is asked for another type than it has.
struct WrongParamType : std::bad_variant_access {
  explicit WrongParamType(std::string text) : text(std::move(text)) {}
  const char* what() const noexcept override { return text.c_str(); }

  std::string text;
};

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
  bool flag() const { return as<bool>("a flag"); }
  double number() const { return as<double>("a number"); }
  const std::string& text() const { return as<std::string>("text"); }
  const std::vector<Param>& list() const { return as<std::vector<Param>>("a list"); }
  const Params& map() const { return as<Params>("a map"); }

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

private:
  template <class Type>
  const Type& as(const char* wanted) const {
    if (const Type* value = std::get_if<Type>(this)) {
      return *value;
    }
    const std::array kinds{"a flag", "a number", "text", "a list", is_null() ? "null" : "a map"};
    throw WrongParamType{std::string{"it reads a value as "} + wanted + ", but that is " +
                         kinds.at(index())};
  }
};

/// Compact JSON. A number that is not finite becomes the text NaN, Infinity or -Infinity.
[[gnu::visibility("default")]] std::string json_of(const Param& value);

/// Throws `std::invalid_argument` unless `text` is JSON.
[[gnu::visibility("default")]] Param parse_json(std::string_view text);

} // namespace covey
