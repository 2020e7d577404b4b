#pragma once

#include "config/keys/key.hpp"

namespace covey {

using SharedGrid = std::shared_ptr<const Grid>;

/// The `world` section as it is written. Several of its keys can give the grid.
struct WorldSettings {
  std::optional<std::uint32_t> size;
  std::optional<std::uint32_t> width;
  std::optional<std::uint32_t> height;
  std::optional<std::uint32_t> capacity;
  std::optional<Physics> physics;
  std::optional<SharedGrid> grid; ///< Written as `walls`, if it is set.
};

const Section<WorldSettings>& world_keys();

/// The file that `world.map` names, in a scenario from that folder.
std::string map_path(const Value& map, const std::string& folder);

} // namespace covey
