#include "config/keys/world.hpp"

#include <cmath>
#include <filesystem>

#include "config/keys/physics.hpp"
#include "config/keys/unit_types.hpp"
#include "config/keys/value_types.hpp"
#include "config/maps/image.hpp"
#include "config/maps/ros_map.hpp"
#include "config/maps/text_map.hpp"
#include "model/limits.hpp"
#include "util/files.hpp"
#include "util/text.hpp"

namespace covey {

namespace {

namespace fs = std::filesystem;

bool is_ros_map(const fs::path& path) {
  const std::string extension = lower_case(path.extension().string());
  return extension == ".yaml" || extension == ".yml";
}

/// A ROS map knows its scale, and where it lies.
Grid read_map(const Value& map, const std::optional<Value>& cell_size, WorldSettings& world,
              ReadContext& context) {
  const fs::path path = existing_file(map, context.folder);
  if (is_ros_map(path)) {
    RosMap ros = read_ros_map(path, cell_size, context.remarks);
    world.cell_size = ros.scale.cell_size;
    world.origin = world.origin.value_or(world.y_up == false ? Point{} : ros.scale.origin);
    world.y_up = world.y_up.value_or(true);
    return std::move(ros.grid);
  }
  const std::string bytes = read_file(path, limits::map_bytes);
  if (is_image(bytes)) {
    map.fail("names an image; name the ROS map's YAML file, which holds its thresholds");
  }
  return parse_moving_ai_map(bytes, path);
}

Grid plain_grid(const Value& value, const WorldSettings& world) {
  const Fields fields{value};
  if (world.width || world.height) {
    fields.need("width", "10");
    fields.need("height", "10");
  } else {
    fields.need("size", "5");
  }
  const std::uint64_t width = world.size ? *world.size : *world.width;
  const std::uint64_t height = world.size ? *world.size : *world.height;
  if (width * height > limits::cells) {
    value.fail(fmt::format("has {} cells, and the limit is {}; make it smaller", width * height,
                           limits::cells));
  }
  return {static_cast<std::int32_t>(width), static_cast<std::int32_t>(height)};
}

/// Unless a size is given, cells are a metre wide, or ten times wider as often as is needed.
Grid grid_round(const Bounds& bounds, const Value& value, WorldSettings& world) {
  if (const std::optional<Value> origin = value.find("origin")) {
    origin->fail("is set by the movement's bounds; remove it, or give the world a size");
  }
  constexpr double most_by_default = 2048 * 2048;
  for (double size = world.cell_size.value_or(1);; size *= 10) {
    const Point low{std::floor(bounds.low.x / size), std::floor(bounds.low.y / size)};
    const double width = std::floor(bounds.high.x / size) - low.x + 1;
    const double height = std::floor(bounds.high.y / size) - low.y + 1;
    if (width * height <= (world.cell_size ? limits::cells : most_by_default)) {
      world.cell_size = size;
      world.origin = {low.x * size, (world.y_up == true ? low.y + height : low.y) * size};
      return {static_cast<std::int32_t>(width), static_cast<std::int32_t>(height)};
    }
    if (world.cell_size) {
      value.find("cell_size")
          ->fail(fmt::format(
              "makes {:g} by {:g} cells of the movement's bounds, and the limit is {}; raise it",
              width, height, limits::cells));
    }
  }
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

void make_grid(const Value& value, WorldSettings& world, ReadContext& context) {
  if (context.stored) {
    world.grid = context.scenario.grid;
    return;
  }
  const Fields fields{value};
  for (const std::string_view key : {"size", "width", "height", "walls"}) {
    fields.exclude(key, "map");
  }
  if (world.origin && world.origin->z != 0) {
    fields["origin"]->refuse("[x, y], since the ground is at height 0");
  }
  fields.exclude("size", "width");
  fields.exclude("size", "height");
  const std::optional<Value> map = fields["map"];
  const std::optional<Value> cell_size = fields["cell_size"];
  if (context.world_to_make) {
    world.grid = std::make_shared<const Grid>(grid_round(*context.world_to_make, value, world));
  } else if (world.grid) {
    check_size(fields, **world.grid);
  } else {
    world.grid = std::make_shared<const Grid>(map ? read_map(*map, cell_size, world, context)
                                                  : plain_grid(value, world));
  }
  if ((*world.grid)->open_cells() == 0) {
    value.fail(cell_size && map && is_ros_map(map->text())
                   ? "has no open cell; choose a smaller cell_size"
                   : "has no open cell; check the map");
  }
  const Grid& grid = **world.grid;
  if (cell_size && *world.cell_size * std::max(grid.width(), grid.height()) > 3 * limits::metres) {
    cell_size->fail(
        fmt::format("makes the world larger than the limit of {:g} m; lower it", limits::metres));
  }
}

ValueType<SharedGrid> walls_type() {
  const Json text{{"type", "string"}};
  return {[](const Value& value, ReadContext& context) {
            return std::make_shared<const Grid>(read_walls(value, context.remarks));
          },
          [](const SharedGrid& grid) { return list_node(draw_walls(*grid), text_node); },
          any_of_schema({text, list_schema(text)})};
}

} // namespace

const Section<GeoOrigin>& geo_origin_keys() {
  static const Section<GeoOrigin> keys{{
      key(&GeoOrigin::latitude, number_type(-90, 90),
          {.name = "latitude", .example = "47.3977", .help = "In degrees north"}),
      key(&GeoOrigin::longitude, number_type(-180, 180),
          {.name = "longitude", .example = "8.5456", .help = "In degrees east"}),
      key(&GeoOrigin::altitude, length_type(-1e5, 1e5),
          {.name = "altitude",
           .fallback = "0",
           .help = "The altitude, in a file in degrees, that is height 0",
           .omit_default = true}),
  }};
  return keys;
}

const Section<WorldSettings>& world_keys() {
  static const Section<WorldSettings> keys{
      {
          key(&WorldSettings::size,
              count_type(1, static_cast<std::uint32_t>(std::sqrt(limits::cells))),
              {.name = "size",
               .help = "The side of a square grid",
               .replaces = {"width", "height", "walls", "map"}}),
          key(&WorldSettings::width, count_type(1, limits::cells),
              {.name = "width", .help = "The grid's cells across", .replaces = {"size"}}),
          key(&WorldSettings::height, count_type(1, limits::cells),
              {.name = "height", .help = "The grid's cells down", .replaces = {"size"}}),
          {{.name = "map",
            .help = "A Moving AI map, or a ROS map's YAML file",
            .replaces = {"size", "width", "height", "walls"}},
           text_type().schema},
          key(&WorldSettings::cell_size, metres_type(),
              {.name = "cell_size",
               .help = "A cell's side in metres; by default 1, or a ROS map's pixel"}),
          key(&WorldSettings::origin, point_type(),
              {.name = "origin",
               .help = "The position of the grid's top left corner; by default [0, 0], or where a "
                       "ROS map has it"}),
          key(&WorldSettings::y_up, either_type("down", "up"),
              {.name = "y_axis",
               .help =
                   "Where a position's y points on the map; by default down, but up on a ROS map"}),
          key(&WorldSettings::geo_origin, section_type(geo_origin_keys()),
              {.name = "geo_origin",
               .help =
                   "The place on earth of position [0, 0], from where x points east and y north"}),
          key(&WorldSettings::capacity, count_type(1, limits::agents),
              {.name = "capacity", .help = "Agents per cell; by default any number"}),
          key(&WorldSettings::physics, physics_type(),
              {.name = "physics", .help = "Makes the agents quadrotors with cameras"}),
          key(&WorldSettings::grid, walls_type(),
              {.name = "walls",
               .help = "Rows of . for open cells and # for walls",
               .replaces = {"size", "width", "height", "map"}}),
      },
      make_grid};
  return keys;
}

bool has_own_grid(const std::optional<Value>& world) {
  return world &&
         std::ranges::any_of(std::array{"size", "width", "height", "walls", "map"},
                             [&](const char* key) { return world->find(key).has_value(); });
}

std::string existing_file(const Value& name, const std::string& folder) {
  std::error_code ignored;
  const bool typed_here = name.node().place.line == 0 && fs::exists(name.text(), ignored);
  const fs::path path = typed_here ? fs::path{name.text()} : fs::path{folder} / name.text();
  if (!fs::is_regular_file(path, ignored)) {
    name.fail(fmt::format("names {}, which is not a file; {}", excerpt(path.string()),
                          path_remedy(name.text(), "paths count from the scenario's folder")));
  }
  return path;
}

} // namespace covey
