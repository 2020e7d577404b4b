#pragma once

#include <map>
#include <vector>

#include "config/yaml/node.hpp"

namespace covey {

/// Builds nodes from a parser's events. yaml-cpp's own node class hides repeated keys, ignores
/// merge keys, and shares aliases so that a small file can stand for an endless tree. All throw
/// `InputError`.
class TreeBuilder {
public:
  /// Numbered from 1; 0 is none.
  using Anchor = std::size_t;

  TreeBuilder(const Place& start, std::size_t text_size);

  /// Begins a list or a map.
  void open(Node node, Anchor anchor = 0);
  void close();
  void add(Node node, Anchor anchor = 0);
  void add_alias(Anchor anchor, const Place& place);

  Node take_root() { return std::move(root_); }

private:
  struct Unfinished {
    Node node;
    Anchor anchor;
  };

  void charge(const Node& node, std::size_t depth, const Place& place);
  void set_root(Node node);

  std::size_t budget_;
  Node root_;
  std::vector<Unfinished> open_;
  std::map<Anchor, Node> anchors_;
};

} // namespace covey
