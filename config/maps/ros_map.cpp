#include "config/maps/ros_map.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include <fmt/format.h>

#include "config/keys/unit_types.hpp"
#include "config/maps/image.hpp"
#include "model/limits.hpp"
#include "util/errors.hpp"
#include "util/files.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

/// How a shade becomes free or not.
struct Thresholds {
  double free_below = 0;
  bool negate = false;
  bool raw = false; ///< A pixel is its occupancy in percent.

  bool is_free(std::uint32_t shade, std::uint32_t white) const {
    if (shade == Image::transparent) {
      return false;
    }
    if (raw) {
      return std::round(255.0 * shade / white) / 100 < free_below;
    }
    return static_cast<double>(negate ? shade : white - shade) / white < free_below;
  }
};

/// Nav2 takes a number in quotes, and YAML 1.1's flags and any case in `negate` and `mode`.
void spell_plainly(Node& root) {
  for (const std::string_view key : {"resolution", "free_thresh", "negate", "mode"}) {
    if (Node* value = root.find(key)) {
      value->quoted = false;
      value->text = lower_case(value->text);
    }
  }
}

void note_unknown_keys(const Node& root, Remarks& remarks) {
  // `occupied_thresh` changes nothing: whatever is not free is closed.
  const std::vector<std::string_view> known{"image",           "resolution",  "origin", "negate",
                                            "occupied_thresh", "free_thresh", "mode"};
  for (const Node& key : root.keys) {
    if (std::ranges::count(known, key.text) == 0) {
      remarks.notes.push_back(
          fmt::format("{}: the key {} is not used, here or by Nav2; a map has {}", key.place.str(),
                      excerpt(key.text), fmt::join(known, ", ")));
    }
  }
}

/// Only positions in metres depend on it, so a map that lacks it is still read. Like Nav2, this
/// leaves the yaw out.
Point bottom_left_corner(const Node& root) {
  const Node* origin = root.find("origin");
  const auto coordinate = [&](std::size_t axis) {
    return origin != nullptr && axis < origin->items.size()
               ? parse_number(origin->items[axis].text).value_or(0)
               : 0;
  };
  return {coordinate(0), coordinate(1)};
}

bool read_negate(const Value& negate) {
  if (const std::optional<double> number = parse_number(negate.text())) {
    return *number != 0;
  }
  return negate.choice({"false", "true", "no", "yes", "n", "y", "off", "on"}) % 2 == 1;
}

Thresholds read_thresholds(const Fields& fields, Remarks& remarks) {
  const Value free_thresh = fields.need("free_thresh", "0.196");
  Thresholds thresholds{free_thresh.number()};
  if (thresholds.free_below > 1) {
    remarks.warnings.push_back(
        fmt::format("{}: a free_thresh above 1 opens even black pixels; 0.196 is usual",
                    free_thresh.node().place.str()));
  }
  if (const std::optional<Value> negate = fields["negate"]) {
    thresholds.negate = read_negate(*negate);
  }
  if (const std::optional<Value> mode = fields["mode"]) {
    thresholds.raw = mode->choice({"raw", "trinary", "scale"}) == 0;
  }
  return thresholds;
}

void warn_about_grey(const Image& image, const Thresholds& thresholds, const Value& free_thresh,
                     std::vector<std::string>& notes) {
  // map_saver writes unexplored space as 205, just above the classic threshold of 0.196.
  const std::uint32_t grey = image.white * 205 / 255;
  const auto count = std::ranges::count(image.shades, grey);
  if (count > 0 && !thresholds.negate && !thresholds.raw && thresholds.is_free(grey, image.white)) {
    notes.push_back(fmt::format("{}: free_thresh {} opens {} grey pixels (205), which usually mean "
                                "unexplored; set it to 0.196 to close them",
                                free_thresh.node().place.str(), thresholds.free_below, count));
  }
}

Grid coarsen(const Image& image, const Thresholds& thresholds, double pixels_per_cell,
             const std::string& path) {
  constexpr double rounding = 1e-6; // 0.15 / 0.05 is not quite 3.
  const auto cells_over = [&](std::uint32_t pixels) {
    return static_cast<std::uint32_t>(
        std::max(1.0, std::ceil(pixels / pixels_per_cell - rounding)));
  };
  const auto first_cell = [&](std::uint32_t pixel) {
    return static_cast<std::uint32_t>(pixel / pixels_per_cell + rounding);
  };
  const std::uint32_t width = cells_over(image.width);
  const std::uint32_t height = cells_over(image.height);
  if (std::uint64_t{width} * height > limits::cells) {
    throw InputError(fmt::format("{}: {} by {} cells are more than the limit of {}; set a larger "
                                 "world.cell_size",
                                 path, width, height, limits::cells));
  }
  std::vector<bool> open(std::size_t{width} * height, true);
  for (std::uint32_t row = 0; row < image.height; ++row) {
    for (std::uint32_t column = 0; column < image.width; ++column) {
      if (thresholds.is_free(image.shades[std::size_t{row} * image.width + column], image.white)) {
        continue;
      }
      for (std::uint32_t y = first_cell(row); y < cells_over(row + 1); ++y) {
        for (std::uint32_t x = first_cell(column); x < cells_over(column + 1); ++x) {
          open[std::size_t{y} * width + x] = false;
        }
      }
    }
  }
  return {static_cast<std::int32_t>(width), static_cast<std::int32_t>(height), open};
}

} // namespace

RosMap read_ros_map(const std::string& path, const std::optional<Value>& cell_size,
                    Remarks& remarks) {
  Node root = parse_yaml(read_file(path, limits::scenario_bytes), path);
  spell_plainly(root);
  const Fields fields{Value{root}};
  const std::string image_path =
      std::filesystem::path{path}.parent_path() / fields.need("image", "map.pgm").text();
  note_unknown_keys(root, remarks);
  const double resolution = fields.need("resolution", "0.05").positive();
  const Thresholds thresholds = read_thresholds(fields, remarks);
  double side = resolution;
  if (cell_size) {
    side = cell_size->is_number() ? cell_size->positive() : parse_metres(*cell_size).value_or(0);
  }
  if (side < resolution) {
    cell_size->refuse(fmt::format("at least the map's resolution, {} metres", resolution));
  }
  if (std::error_code ignored; !std::filesystem::exists(image_path, ignored)) {
    fields["image"]->fail(fmt::format(
        "names {}, which does not exist; paths count from this file's folder", image_path));
  }
  const Image image = parse_image(read_file(image_path, limits::map_bytes), image_path);
  const Value free_thresh = fields.need("free_thresh", "");
  if (std::ranges::none_of(image.shades, [&](std::uint32_t shade) {
        return thresholds.is_free(shade, image.white);
      })) {
    free_thresh.fail(
        fmt::format("is {}, and no pixel of {} has a lower occupancy, so the map has no open cell; "
                    "raise it (0.196 is usual), or check negate",
                    thresholds.free_below, image_path));
  }
  warn_about_grey(image, thresholds, free_thresh, remarks.notes);
  const Point corner = bottom_left_corner(root);
  return {coarsen(image, thresholds, side / resolution, path),
          {side, {corner.x, corner.y + image.height * resolution}, true}};
}

} // namespace covey
