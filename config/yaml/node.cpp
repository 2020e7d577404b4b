#include "config/yaml/node.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "util/errors.hpp"

namespace covey {

std::string Place::str() const {
  return line == 0 ? *source : fmt::format("{}:{}:{}", *source, line, column);
}

void Place::fail(std::string_view problem) const {
  throw InputError(fmt::format("{}: {}", str(), problem));
}

const Node* Node::find(std::string_view key) const {
  const auto found = std::ranges::find(keys, key, &Node::text);
  return found == keys.end() ? nullptr : &items[static_cast<std::size_t>(found - keys.begin())];
}

} // namespace covey
