#include "config/keys/world.hpp"

#include <algorithm>
#include <cctype>
#include <filesystem>

#include <fmt/core.h>

#include "config/maps/ros_map.hpp"
#include "config/maps/text_map.hpp"
#include "model/limits.hpp"
#include "util/files.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

namespace fs = std::filesystem;

bool is_ros_map(const fs::path& path) {
  std::string extension = path.extension();
  std::ranges::transform(extension, extension.begin(),
                         [](unsigned char c) { return std::tolower(c); });
  return extension == ".yaml" || extension == ".yml";
}

Grid read_map(const Value& map, const std::optional<Value>& cell_size, const std::string& folder,
              std::vector<std::string>& notes) {
  std::error_code ignored;
  const fs::path path = map_path(map, folder);
  if (!fs::is_regular_file(path, ignored)) {
    map.fail(fmt::format("names {}, which is not a file; paths count from the scenario's folder",
                         excerpt(path.string())));
  }
  if (is_ros_map(path)) {
    return read_ros_map(path, cell_size, notes);
  }
  const std::string bytes = read_file(path, limits::map_bytes);
  if (bytes.starts_with("P5") || bytes.starts_with("P2") || bytes.starts_with("\x89PNG")) {
    map.fail("names an image; name the ROS map's YAML file, which holds its thresholds");
  }
  return parse_moving_ai_map(bytes, path);
}

Grid read_plain_grid(const Value& world, const Fields& fields) {
  if (!fields["width"] && !fields["height"]) {
    const auto side = static_cast<std::int32_t>(
        fields.need("size", "5").count(1, static_cast<std::uint32_t>(std::sqrt(limits::cells))));
    return {side, side};
  }
  const std::uint64_t width = fields.need("width", "10").whole(1, limits::cells);
  const std::uint64_t height = fields.need("height", "10").whole(1, limits::cells);
  if (width * height > limits::cells) {
    world.fail(fmt::format("has {} cells, and the limit is {}; make it smaller", width * height,
                           limits::cells));
  }
  return {static_cast<std::int32_t>(width), static_cast<std::int32_t>(height)};
}

// A size may stand beside drawn walls, if it is theirs.
void check_size(const Fields& fields, const Grid& grid) {
  for (const auto& [key, side] : {std::pair{"size", grid.width()},
                                  {"size", grid.height()},
                                  {"width", grid.width()},
                                  {"height", grid.height()}}) {
    if (const std::optional<Value> value = fields[key]; value && value->number() != side) {
      value->fail(fmt::format("disagrees with the walls, which are {} by {}; remove it",
                              grid.width(), grid.height()));
    }
  }
}

void require_open(const Value& value, Cell cell, const Grid& grid) {
  if (grid.is_open(cell)) {
    return;
  }
  std::optional<Cell> nearest;
  for (std::uint32_t i = 0; i < grid.size(); ++i) {
    const Cell other = grid.cell_at(i);
    if (grid.is_open(other) &&
        (!nearest || squared_distance(cell, other) < squared_distance(cell, *nearest))) {
      nearest = other;
    }
  }
  value.fail(fmt::format("is in a wall, at [{}, {}], where no agent can go; the nearest open cell "
                         "is [{}, {}]",
                         cell.x, cell.y, nearest.value_or(cell).x, nearest.value_or(cell).y));
}

Feature read_feature(const Value& value, const Grid& grid) {
  const Fields fields = value.fields({"nodes", "cells", "value", "noise"});
  fields.exclude("nodes", "cells");
  Feature feature;
  if (const std::optional<Value> cells = fields["cells"]) {
    constexpr std::string_view wanted = "a list of cells, as in [[3, 0]] or [[3, 0], [4, 0]]";
    for (const Value& cell : cells->items(wanted)) {
      if (cell.is_number()) {
        cells->refuse(wanted);
      }
      feature.cells.push_back(read_open_cell(cell, grid));
    }
  } else {
    for (const Value& node : fields.need("nodes", "[4, 5, 6]").items("a list of node numbers")) {
      if (node.is_number() && (node.number() < 1 || node.number() > grid.size())) {
        node.fail(
            fmt::format("is node {}, which is off the {} by {} grid; nodes count from 1 to {}",
                        node.text(), grid.width(), grid.height(), grid.size()));
      }
      require_open(node, feature.cells.emplace_back(grid.cell_at(node.count(1, grid.size()) - 1)),
                   grid);
    }
  }
  std::ranges::sort(feature.cells);
  feature.cells.erase(std::unique(feature.cells.begin(), feature.cells.end()), feature.cells.end());
  if (const std::optional<Value> truth = fields["value"]) {
    feature.value = truth->number();
  }
  if (const std::optional<Value> noise = fields["noise"]) {
    feature.noise = noise->number(0);
  }
  return feature;
}

} // namespace

void read_world(const Value& world, const std::string& folder, Scenario& scenario,
                std::vector<std::string>& notes) {
  const Fields fields =
      world.fields({"size", "width", "height", "map", "cell_size", "walls", "capacity", "physics"});
  if (const std::optional<Value> capacity = fields["capacity"]) {
    scenario.capacity = capacity->count(1, limits::agents);
  }
  if (scenario.grid) {
    return;
  }
  for (const std::string_view key : {"size", "width", "height", "walls"}) {
    fields.exclude(key, "map");
  }
  fields.exclude("size", "width");
  fields.exclude("size", "height");
  const std::optional<Value> map = fields["map"];
  const std::optional<Value> cell_size = fields["cell_size"];
  if (cell_size && !(map && is_ros_map(map->text()))) {
    cell_size->fail("applies only to a ROS map, which has a scale; remove it");
  }
  Grid grid;
  if (map) {
    grid = read_map(*map, cell_size, folder, notes);
  } else if (const std::optional<Value> walls = fields["walls"]) {
    grid = read_walls(*walls);
    check_size(fields, grid);
  } else {
    grid = read_plain_grid(world, fields);
  }
  if (grid.open_cells() == 0) {
    world.fail(cell_size ? "has no open cell; choose a smaller cell_size"
                         : "has no open cell; check the map");
  }
  scenario.grid = std::make_shared<const Grid>(std::move(grid));
}

std::string map_path(const Value& map, const std::string& folder) {
  std::error_code ignored;
  const bool typed_here = map.node().place.line == 0 && fs::exists(map.text(), ignored);
  return typed_here ? fs::path{map.text()} : fs::path{folder} / map.text();
}

void read_features(const Value& features, Scenario& scenario) {
  for (const Value& feature : features.items("a list of features, as in [{nodes: [4, 5, 6]}]")) {
    if (scenario.features.size() == limits::features) {
      feature.fail(fmt::format("is beyond the limit of {} features; use fewer", limits::features));
    }
    scenario.features.push_back(read_feature(feature, *scenario.grid));
  }
}

Cell read_cell(const Value& value, const Grid& grid) {
  constexpr std::string_view wanted = "a cell, as [x, y]";
  const std::vector<Value> parts = value.items(wanted);
  if (parts.size() != 2) {
    value.refuse(wanted);
  }
  const double x = parts[0].number();
  const double y = parts[1].number();
  if (x < 0 || y < 0 || x >= grid.width() || y >= grid.height()) {
    value.fail(fmt::format("is [{}, {}], which is off the grid; cells go from [0, 0] to [{}, {}]",
                           x, y, grid.width() - 1, grid.height() - 1));
  }
  return {static_cast<std::int32_t>(parts[0].count(0, limits::cells)),
          static_cast<std::int32_t>(parts[1].count(0, limits::cells))};
}

Cell read_open_cell(const Value& value, const Grid& grid) {
  const Cell cell = read_cell(value, grid);
  require_open(value, cell, grid);
  return cell;
}

} // namespace covey
