#pragma once

#include <string>
#include <vector>

#include <fmt/format.h>

#include "config/yaml/parser.hpp"
#include "util/json.hpp"

namespace covey {

/// A number, a flag or a word. A double gets the shortest text that reads back to the same bits.
template <class Scalar>
Node plain_node(const Scalar& scalar) {
  return {.kind = Node::Kind::scalar, .text = fmt::to_string(scalar)};
}

/// Any text. It is written in quotes, and in ASCII.
inline Node text_node(const std::string& text) {
  return {.kind = Node::Kind::scalar, .quoted = true, .text = text};
}

/// A list of what `convert` makes of each item.
template <class Items, class Convert>
Node list_node(const Items& items, Convert convert) {
  Node list{.kind = Node::Kind::list};
  for (const auto& item : items) {
    list.items.push_back(convert(item));
  }
  return list;
}

Node map_node(const std::vector<std::pair<std::string_view, Node>>& entries = {});

/// Appends an entry to a map.
void add_entry(Node& map, std::string_view key, Node value);

/// The same list or map, to be written with a line for each item.
inline Node as_block(Node node) {
  node.block = true;
  return node;
}

/// On one line, but for blocks. There is no line end after the last line.
std::string to_yaml(const Node& node);

/// What a value means, in JSON.
Json to_json(const Node& node);

} // namespace covey
