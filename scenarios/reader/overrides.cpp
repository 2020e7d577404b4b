#include "scenarios/reader/overrides.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "model/limits.hpp"
#include "scenarios/reader/text.hpp"
#include "scenarios/reader/value.hpp"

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

} // namespace

void apply_override(Node& root, const std::string& assignment, const std::string& flag) {
  const Place place{std::make_shared<const std::string>(flag + " " + excerpt(assignment))};
  const std::size_t equals = assignment.find('=');
  const std::vector<std::string_view> keys =
      split(std::string_view{assignment}.substr(0, equals), '.');
  if (equals == std::string::npos || keys.empty() || keys.size() > limits::yaml_depth) {
    place.fail("write KEY=VALUE, as in agents.count=14");
  }
  Node* node = &root;
  std::string path;
  for (const std::string_view key : keys) {
    node = &descend(*node, key, path.empty() ? "the file" : path, place);
    path += fmt::format("{}{}", path.empty() ? "" : ".", key);
  }
  *node = parse_yaml_argument(assignment.substr(equals + 1), *place.source);
}

} // namespace covey
