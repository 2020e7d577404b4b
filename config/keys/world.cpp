#include "config/keys/world.hpp"

#include <cmath>
#include <filesystem>

#include "config/keys/physics.hpp"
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

Grid read_map(const Value& map, const std::optional<Value>& cell_size, const std::string& folder,
              Remarks& remarks) {
  std::error_code ignored;
  const fs::path path = map_path(map, folder);
  if (!fs::is_regular_file(path, ignored)) {
    map.fail(fmt::format("names {}, which is not a file; {}", excerpt(path.string()),
                         path_remedy(map.text(), "paths count from the scenario's folder")));
  }
  if (is_ros_map(path)) {
    return read_ros_map(path, cell_size, remarks);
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
  fields.exclude("size", "width");
  fields.exclude("size", "height");
  const std::optional<Value> map = fields["map"];
  const std::optional<Value> cell_size = fields["cell_size"];
  if (cell_size && !(map && is_ros_map(map->text()))) {
    cell_size->fail("applies only to a ROS map, which has a scale; remove it");
  }
  if (world.grid) {
    check_size(fields, **world.grid);
  } else {
    world.grid = std::make_shared<const Grid>(
        map ? read_map(*map, cell_size, context.folder, context.remarks)
            : plain_grid(value, world));
  }
  if ((*world.grid)->open_cells() == 0) {
    value.fail(cell_size ? "has no open cell; choose a smaller cell_size"
                         : "has no open cell; check the map");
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

const Section<WorldSettings>& world_keys() {
  static const Section<WorldSettings> keys{
      {
          key(&WorldSettings::size,
              count_type(1, static_cast<std::uint32_t>(std::sqrt(limits::cells))),
              {.name = "size",
               .help = "The side of a square grid",
               .replaces = {"width", "height", "walls", "map", "cell_size"}}),
          key(&WorldSettings::width, count_type(1, limits::cells),
              {.name = "width", .help = "The grid's cells across", .replaces = {"size"}}),
          key(&WorldSettings::height, count_type(1, limits::cells),
              {.name = "height", .help = "The grid's cells down", .replaces = {"size"}}),
          {{.name = "map",
            .help = "A Moving AI map, or a ROS map's YAML file",
            .replaces = {"size", "width", "height", "walls"}},
           text_type().schema},
          {{.name = "cell_size",
            .help = "For a ROS map: a cell's side in metres; by default one pixel"},
           positive_type().schema},
          key(&WorldSettings::capacity, count_type(1, limits::agents),
              {.name = "capacity", .help = "Agents per cell; by default any number"}),
          key(&WorldSettings::physics, physics_type(),
              {.name = "physics", .help = "Makes the agents quadrotors with cameras"}),
          key(&WorldSettings::grid, walls_type(),
              {.name = "walls",
               .help = "Rows of . for open cells and # for walls",
               .replaces = {"size", "width", "height", "map", "cell_size"}}),
      },
      make_grid};
  return keys;
}

std::string map_path(const Value& map, const std::string& folder) {
  std::error_code ignored;
  const bool typed_here = map.node().place.line == 0 && fs::exists(map.text(), ignored);
  return typed_here ? fs::path{map.text()} : fs::path{folder} / map.text();
}

} // namespace covey
