#include "config/yaml/value.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include <fmt/core.h>

#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

constexpr std::array<std::string_view, 3> true_words{"true", "True", "TRUE"};
constexpr std::array<std::string_view, 3> false_words{"false", "False", "FALSE"};

bool is_plain(const Node& node) { return node.kind == Node::Kind::scalar && !node.quoted; }

// YAML 1.1 reads 010 as eight, and YAML 1.2 as ten.
bool looks_octal(std::string_view text) {
  return text.size() > 1 && text[0] == '0' && parse_whole(text);
}

std::string hint_for(const Node& node) {
  std::string pointed = node.text;
  std::ranges::replace(pointed, ',', '.');
  if (node.quoted) {
    return parse_number(node.text) ? "; remove the quotes" : "";
  }
  if (pointed != node.text && parse_number(pointed)) {
    return "; a comma is ambiguous, so write a decimal point, no thousands separator, or brackets "
           "around a list";
  }
  if (looks_octal(node.text)) {
    return "; a leading zero can mean octal, so remove it, or quote it where text is allowed";
  }
  return node.text.find(':') == std::string::npos ? "" : "; a colon needs a space after it";
}

/// For a key that has swallowed its value, as in {kind:loss}.
std::string joined_key_remedy(std::string key) {
  const std::size_t joint = key.find_first_of(":=");
  return fmt::format("a colon needs a space after it, as in {}",
                     excerpt(key.replace(joint, 1, ": ")));
}

std::string describe(const Node& node) {
  switch (node.kind) {
  case Node::Kind::null:
    return "empty";
  case Node::Kind::list:
    return node.items.empty() ? "an empty list" : fmt::format("a list of {}", node.items.size());
  case Node::Kind::map:
    return "a map";
  case Node::Kind::scalar:
    break;
  }
  return excerpt(node.text) + hint_for(node);
}

} // namespace

bool Value::is_number() const {
  return is_plain(*node_) && parse_number(node_->text) && !looks_octal(node_->text);
}

bool Value::is_flag() const {
  return is_plain(*node_) && (std::ranges::count(true_words, node_->text) > 0 ||
                              std::ranges::count(false_words, node_->text) > 0);
}

double Value::number(double low, double high) const {
  const std::optional<double> number = is_number() ? parse_number(node_->text) : std::nullopt;
  if (number && low <= *number && *number <= high) {
    return *number;
  }
  if (high != unbounded) {
    refuse(fmt::format("a number from {} to {}", low, high));
  }
  refuse(low == -unbounded ? "a finite number" : fmt::format("a finite number, {} or more", low));
}

double Value::positive() const {
  if (!is_number() || number() <= 0) {
    refuse("a finite number above 0");
  }
  return number();
}

double Value::chance() const {
  const std::string_view text = node_->text;
  // By its digits, so that 7% is the very same number as 0.07.
  const double chance =
      is_number() ? number()
      : text.ends_with('%')
          ? parse_number(std::string{without_blanks(text.substr(0, text.size() - 1))} + "e-2")
                .value_or(-1)
          : -1;
  if (chance < 0 || chance > 1) {
    refuse("a chance from 0 to 1");
  }
  return chance;
}

std::uint64_t Value::whole(std::uint64_t low, std::uint64_t high) const {
  const std::optional<std::uint64_t> whole =
      is_plain(*node_) && !looks_octal(node_->text) ? parse_count(node_->text) : std::nullopt;
  if (!whole || *whole < low || *whole > high) {
    refuse(fmt::format("a whole number from {} to {}", low, high));
  }
  return *whole;
}

std::uint32_t Value::count(std::uint32_t low, std::uint32_t high) const {
  return static_cast<std::uint32_t>(whole(low, high));
}

bool Value::flag() const {
  if (!is_flag()) {
    refuse("true or false");
  }
  return std::ranges::count(true_words, node_->text) > 0;
}

std::string Value::text() const {
  if (node_->kind != Node::Kind::scalar) {
    refuse("text");
  }
  return node_->text;
}

std::size_t Value::choice(const std::vector<std::string_view>& words) const {
  const auto found = std::ranges::find(words, text());
  if (found == words.end()) {
    fail(fmt::format("cannot be {}; {}", excerpt(text()), suggestion(text(), words)));
  }
  return static_cast<std::size_t>(found - words.begin());
}

std::vector<Value> Value::items(std::string_view wanted) const {
  if (!is_list() || empty()) {
    refuse(wanted);
  }
  std::vector<Value> values;
  values.reserve(node_->items.size());
  for (const Node& item : node_->items) {
    values.push_back(child(item, std::to_string(values.size())));
  }
  return values;
}

Fields Value::fields(const std::vector<std::string_view>& known, std::string_view owner) const {
  if (!is_map() && node_->kind != Node::Kind::null) {
    refuse(known.empty()
               ? "a map of keys and values"
               : fmt::format("a map of keys and values, as in {{{}: ...}}", known.front()));
  }
  for (std::size_t i = 0; i < node_->keys.size(); ++i) {
    const Node& key = node_->keys[i];
    if (std::ranges::count(known, key.text) > 0) {
      continue;
    }
    if (i > 0 && parse_whole(key.text) && node_->items[i].kind == Node::Kind::null) {
      Node joined = node_->items[i - 1];
      joined.text += "," + key.text; // Inside braces, the comma of "0,3" ended the value.
      child(joined, node_->keys[i - 1].text).refuse("one value");
    }
    key.place.fail(fmt::format(
        "unknown key {}{}{}; {}", excerpt(key.text), path_.empty() ? "" : " under " + path_, owner,
        key.text.find_first_of(":=") == std::string::npos ? suggestion(key.text, known)
                                                          : joined_key_remedy(key.text)));
  }
  return Fields{*this};
}

std::vector<std::pair<const Node*, Value>> Value::entries() const {
  std::vector<std::pair<const Node*, Value>> all;
  all.reserve(node_->keys.size());
  for (const Node& key : node_->keys) {
    all.emplace_back(&key, child(node_->items[all.size()], key.text));
  }
  return all;
}

std::optional<Value> Value::find(std::string_view key) const {
  const Node* found = node_->find(key);
  return found == nullptr ? std::nullopt : std::optional{child(*found, key)};
}

void Value::fail(std::string_view problem) const {
  node_->place.fail(fmt::format("{} {}", name(), problem));
}

void Value::refuse(std::string_view wanted) const {
  fail(fmt::format("must be {}, not {}", wanted, describe(*node_)));
}

Value Value::child(const Node& node, std::string_view key) const {
  return Value{node, path_.empty() ? std::string{key} : fmt::format("{}.{}", path_, key)};
}

Value Fields::need(std::string_view key, std::string_view example) const {
  std::optional<Value> value = map_.find(key);
  if (!value) {
    for (const Node& other : map_.node().keys) {
      if (other.text.starts_with(fmt::format("{}:", key)) ||
          other.text.starts_with(fmt::format("{}=", key))) {
        other.place.fail(
            fmt::format("{} is one word; {}", excerpt(other.text), joined_key_remedy(other.text)));
      }
    }
    map_.fail(fmt::format(R"(lacks "{0}"; add it, as in "{0}: {1}")", key, example));
  }
  return *value;
}

void Fields::exclude(std::string_view first, std::string_view second) const {
  if (const std::optional<Value> value = map_.find(second); value && map_.find(first)) {
    value->fail(fmt::format("cannot be combined with \"{}\"; keep one of the two", first));
  }
}

} // namespace covey
