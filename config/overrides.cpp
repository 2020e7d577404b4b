#include "config/overrides.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "config/keys/scenario.hpp"
#include "config/yaml/value.hpp"
#include "model/limits.hpp"
#include "util/encoding.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

Node& descend(Node& node, std::string_view key, const std::string& path, const Place& place) {
  const std::optional<std::uint64_t> index = parse_whole(key);
  if (node.kind == Node::Kind::null) {
    node = {.kind = index ? Node::Kind::list : Node::Kind::map, .place = place};
  }
  if (node.kind == Node::Kind::scalar) {
    place.fail(
        fmt::format("{} is a single value, with no key {}; set it as a whole", path, excerpt(key)));
  }
  if (node.kind == Node::Kind::list && (!index || *index > node.items.size())) {
    place.fail(fmt::format("{0} is a list of {1}, so it takes an index from 0 to {1}, as in {0}.0",
                           path, node.items.size()));
  }
  auto position =
      static_cast<std::size_t>(std::ranges::find(node.keys, key, &Node::text) - node.keys.begin());
  if (node.kind == Node::Kind::list) {
    position = index.value_or(0);
  } else if (position == node.keys.size()) {
    node.keys.push_back({.kind = Node::Kind::scalar, .text = std::string{key}, .place = place});
  }
  if (position == node.items.size()) {
    node.items.push_back({.place = place});
  }
  return node.items[position];
}

void remove_key(Node& map, std::string_view key) {
  if (const auto found = std::ranges::find(map.keys, key, &Node::text); found != map.keys.end()) {
    map.items.erase(map.items.begin() + (found - map.keys.begin()));
    map.keys.erase(found);
  }
}

/// Removes the keys that say the same thing as `key` in another way.
void remove_replaced(Node& map, std::string_view section, std::string_view key,
                     const Place& place) {
  const std::vector<std::string_view> replaced = keys_replaced_by(section, key);
  if (replaced.empty()) {
    return;
  }
  if (const Node* size = map.find("size"); size != nullptr && (key == "width" || key == "height")) {
    const Node side = *size; // The other side keeps its length.
    descend(map, key == "width" ? "height" : "width", "world", place) = side;
  }
  for (const std::string_view other : replaced) {
    remove_key(map, other);
  }
}

} // namespace

void apply_override(Node& root, const std::string& assignment, const std::string& flag) {
  const Place place{std::make_shared<const std::string>(flag + " " + excerpt(assignment))};
  const std::size_t equals = assignment.find('=');
  const std::vector<std::string_view> keys =
      split(std::string_view{assignment}.substr(0, equals), '.');
  if (equals == std::string::npos || keys.empty() || keys.size() > limits::yaml_depth) {
    place.fail("write KEY=VALUE, as in agents.count=14");
  }
  if (!is_utf8(assignment.substr(0, equals))) {
    place.fail("this key is not UTF-8 text; type it in a UTF-8 locale");
  }
  if (keys.front().find('[') != std::string_view::npos) {
    place.fail("an index follows a dot, as in faults.0.p");
  }
  const std::string value = assignment.substr(equals + 1);
  Node* node = &root;
  Node* parent = &root;
  std::string path;
  for (const std::string_view key : keys) {
    parent = node;
    node = &descend(*node, key, path.empty() ? "the file" : path, place);
    path += fmt::format("{}{}", path.empty() ? "" : ".", key);
  }
  const bool was_there = node->kind != Node::Kind::null;
  *node = parse_yaml_argument(value, *place.source);
  if (value != "null") {
    remove_replaced(*parent, keys.front(), keys.back(), place);
  } else if (!was_there) {
    place.fail(fmt::format("{} is not set, so there is nothing to remove; check its name", path));
  } else if (parent->kind == Node::Kind::list) {
    parent->items.erase(parent->items.begin() + (node - parent->items.data()));
  } else {
    remove_key(*parent, keys.back());
  }
}

} // namespace covey
