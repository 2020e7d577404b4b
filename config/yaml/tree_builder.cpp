#include "config/yaml/tree_builder.hpp"

#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "model/limits.hpp"
#include "util/text.hpp"

namespace covey {

namespace {

bool is_merge_key(const Node& key) { return key.text == "<<" && !key.quoted; }

void check_depth(std::size_t depth, const Place& place) {
  if (depth > limits::yaml_depth) {
    place.fail(fmt::format("values nest more than {} deep; look for an unclosed bracket",
                           limits::yaml_depth));
  }
}

void refuse_repeats(const std::vector<Node>& keys) {
  std::map<std::string_view, const Node*> seen;
  for (const Node& key : keys) {
    if (const auto [first, fresh] = seen.emplace(key.text, &key); !fresh) {
      key.place.fail(fmt::format(
          "the key {} is repeated; {}{}", excerpt(key.text),
          key.place.line == 0 ? ""
                              : fmt::format("it is also at {}, so ", first->second->place.str()),
          is_merge_key(key) ? "write one, as in <<: [*a, *b]" : "remove one"));
    }
  }
}

/// A map's own keys win over merged ones, and earlier maps over later ones.
void apply_merge_key(Node& map) {
  const auto key = std::ranges::find_if(map.keys, is_merge_key);
  if (key == map.keys.end()) {
    return;
  }
  const Place place = key->place;
  const auto item = map.items.begin() + (key - map.keys.begin());
  std::vector<Node> sources =
      item->kind == Node::Kind::list ? std::move(item->items) : std::vector{std::move(*item)};
  map.items.erase(item);
  map.keys.erase(key);
  std::set<std::string> taken;
  std::ranges::transform(map.keys, std::inserter(taken, taken.end()), &Node::text);
  for (Node& source : sources) {
    if (source.kind != Node::Kind::map) {
      place.fail("<< merges a map or a list of maps, as in <<: *base; quote it for a plain key");
    }
    for (std::size_t i = 0; i < source.keys.size(); ++i) {
      if (taken.insert(source.keys[i].text).second) {
        map.keys.push_back(std::move(source.keys[i]));
        map.items.push_back(std::move(source.items[i]));
      }
    }
  }
}

} // namespace

TreeBuilder::TreeBuilder(const Place& start, std::size_t text_size)
    : budget_(limits::yaml_values + text_size), root_{.place = start} {}

void TreeBuilder::open(Node node, Anchor anchor) {
  check_depth(open_.size() + 1, node.place);
  open_.push_back({std::move(node), anchor});
}

void TreeBuilder::close() {
  Unfinished done = std::move(open_.back());
  open_.pop_back();
  refuse_repeats(done.node.keys);
  apply_merge_key(done.node);
  add(std::move(done.node), done.anchor);
}

void TreeBuilder::add(Node node, Anchor anchor) {
  if (anchor != 0) {
    charge(node, 0, node.place);
    anchors_[anchor] = node;
  }
  if (open_.empty()) {
    set_root(std::move(node));
    return;
  }
  Node& parent = open_.back().node;
  if (parent.keys.size() > parent.items.size() && node.kind == Node::Kind::null) {
    node.place = parent.keys.back().place; // Its own is that of whatever follows.
  }
  if (parent.kind == Node::Kind::list || parent.keys.size() > parent.items.size()) {
    parent.items.push_back(std::move(node));
  } else if (node.kind == Node::Kind::scalar) {
    parent.keys.push_back(std::move(node));
  } else {
    node.place.fail("a key must be a word; look for a stray colon, comma or bracket");
  }
}

void TreeBuilder::add_alias(Anchor anchor, const Place& place) {
  const auto found = anchors_.find(anchor);
  if (found == anchors_.end()) {
    place.fail("this alias stands inside the value that it names; write the value out");
  }
  charge(found->second, open_.size(), place);
  add(found->second);
}

/// Pays for a copy of `node` before it is made.
void TreeBuilder::charge(const Node& node, std::size_t depth, const Place& place) {
  check_depth(depth, place);
  const std::size_t cost = 1 + node.text.size() / sizeof(Node);
  if (cost > budget_) {
    place.fail(fmt::format("aliases expand to more than {} values; use fewer of them",
                           limits::yaml_values));
  }
  budget_ -= cost;
  for (const std::vector<Node>* children : {&node.keys, &node.items}) {
    for (const Node& child : *children) {
      charge(child, depth + 1, place);
    }
  }
}

void TreeBuilder::set_root(Node node) {
  if (node.kind == Node::Kind::null) {
    return;
  }
  if (root_.kind != Node::Kind::null) {
    node.place.fail("a second document starts here; keep one, or check the indentation");
  }
  root_ = std::move(node);
}

} // namespace covey
