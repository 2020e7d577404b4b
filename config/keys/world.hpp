#pragma once

#include "config/keys/key.hpp"

namespace covey {

using SharedGrid = std::shared_ptr<const Grid>;

/// The `world` section as it is written. Several of its keys can give the grid.
struct WorldSettings {
  std::optional<std::uint32_t> size;
  std::optional<std::uint32_t> width;
  std::optional<std::uint32_t> height;
  std::optional<double> cell_size;
  std::optional<Point> origin;
  std::optional<bool> y_up;
  std::optional<GeoOrigin> geo_origin;
  std::optional<std::uint32_t> capacity;
  std::optional<Physics> physics;
  std::optional<SharedGrid> grid; ///< Written as `walls`, if it is set.
};

const Section<WorldSettings>& world_keys();
const Section<GeoOrigin>& geo_origin_keys();

/// Whether there is a `world` section that gives a grid.
bool has_own_grid(const std::optional<Value>& world);

/// The file that a key names, in a scenario from that folder. Throws `InputError` if there is none.
std::string existing_file(const Value& name, const std::string& folder);

} // namespace covey
