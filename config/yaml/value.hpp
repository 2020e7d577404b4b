#pragma once

#include <chrono>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "config/yaml/parser.hpp"

namespace covey {

class Fields;

/// A node and its dotted key. Each reader returns the type asked for, or throws an `InputError`
/// with the place, what was found and what is wanted.
class Value {
public:
  explicit Value(const Node& node, std::string path = {}) : node_(&node), path_(std::move(path)) {}

  static constexpr double unbounded = std::numeric_limits<double>::max();

  double number(double low = -unbounded, double high = unbounded) const;
  double positive() const;
  double chance() const;
  std::uint64_t whole(std::uint64_t low, std::uint64_t high) const;
  std::uint32_t count(std::uint32_t low, std::uint32_t high) const;
  bool flag() const;
  std::string text() const;

  /// The index of this word in `words`.
  std::size_t choice(const std::vector<std::string_view>& words) const;

  /// The items of a list that is not empty. `wanted` describes it for the error.
  std::vector<Value> items(std::string_view wanted) const;

  /// A map's entries. A key outside `known` is an error, which `owner` may add to.
  Fields fields(const std::vector<std::string_view>& known, std::string_view owner = "") const;

  /// A map's keys and values, whatever they are.
  std::vector<std::pair<const Node*, Value>> entries() const;

  /// A map's entry, whatever its other keys.
  std::optional<Value> find(std::string_view key) const;

  bool is_list() const { return node_->kind == Node::Kind::list; }
  bool is_map() const { return node_->kind == Node::Kind::map; }
  bool is_number() const;
  bool is_flag() const;

  /// True for nothing, `[]` and `{}`.
  bool empty() const { return node_->kind != Node::Kind::scalar && node_->items.empty(); }

  const Node& node() const { return *node_; }

  /// The dotted key, or "the file" at the top.
  std::string name() const { return path_.empty() ? "the file" : path_; }

  /// Throws "PLACE: KEY `problem`".
  [[noreturn]] void fail(std::string_view problem) const;

  /// Throws "PLACE: KEY must be `wanted`, not WHAT IT IS".
  [[noreturn]] void refuse(std::string_view wanted) const;

private:
  Value child(const Node& node, std::string_view key) const;

  const Node* node_;
  std::string path_;
};

/// A map whose keys have been checked.
class Fields {
public:
  explicit Fields(Value map) : map_(std::move(map)) {}

  std::optional<Value> operator[](std::string_view key) const { return map_.find(key); }

  /// A required entry. `example` shows a value in the error.
  Value need(std::string_view key, std::string_view example) const;

  /// Fails if both keys are there.
  void exclude(std::string_view first, std::string_view second) const;

private:
  Value map_;
};

} // namespace covey
