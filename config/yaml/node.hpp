#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace covey {

/// Where a value was written.
struct Place {
  std::shared_ptr<const std::string> source; ///< A file, or a command-line argument.
  int line = 0;                              ///< From 1; 0 on the command line.
  int column = 0;

  /// "file:line:column".
  std::string str() const;

  /// Throws `InputError` for this place.
  [[noreturn]] void fail(std::string_view problem) const;
};

/// A YAML value, with aliases and merge keys applied, no repeated keys, and only valid UTF-8.
struct Node {
  enum class Kind : std::uint8_t { null, scalar, list, map };

  Kind kind = Kind::null;
  bool quoted = false; ///< A quoted or block scalar is always text.
  bool block = false;  ///< A scalar after | or >; or, for writing, a line for each item.
  std::string text;
  std::vector<Node> keys;  ///< Of a map, parallel to `items`.
  std::vector<Node> items; ///< Of a list or a map.
  Place place;
  /// The comment lines just below a quoted or block scalar, or a list's first line. They may be
  /// content that begins with #.
  std::shared_ptr<const std::vector<Node>> comments;

  /// A map's value for `key`, or null.
  const Node* find(std::string_view key) const;
  Node* find(std::string_view key) { return const_cast<Node*>(std::as_const(*this).find(key)); }
};

} // namespace covey
