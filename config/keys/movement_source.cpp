#include "config/keys/movement_source.hpp"

#include <filesystem>

#include "config/keys/world.hpp"
#include "config/movement/movement_file.hpp"
#include "config/movement/unit_doubts.hpp"
#include "util/encoding.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

void convert_degrees(const Value& source, MovementFile& file, ReadContext& context) {
  for (Track& track : file.tracks) {
    for (TrackPoint& point : track.points) {
      const auto [longitude, latitude, altitude] = point.position;
      if (std::abs(latitude) > 90 || std::abs(longitude) > 360) {
        source.fail(fmt::format("has a latitude of {} and a longitude of {}, which is not on "
                                "earth; in degrees, x is the longitude and y the latitude",
                                latitude, longitude));
      }
      if (!context.geo_origin) {
        context.geo_origin = {latitude, std::remainder(longitude, 360),
                              std::clamp(altitude, -1e5, 1e5)};
      }
      point.position = context.geo_origin->to_metres({latitude, longitude});
      point.position.z = file.has_heights ? altitude - context.geo_origin->altitude : 0;
    }
  }
}

MovementFile read_one_source(const Value& value, const Value& source, const Mobility& mobility,
                             ReadContext& context) {
  const std::optional<Value> dimensions = value.find("dimensions");
  const MovementOptions options{dimensions ? dimensions->count(2, 3) : 0, mobility.time_unit,
                                mobility.coordinates, mobility.heights};
  MovementFile file =
      value.find("text")
          ? parse_movement(source.text(), source.node().place.str() + ", in " + source.name(),
                           options, context.remarks)
          : read_movement_file(existing_file(source, context.folder), options, context.remarks);
  if (dimensions && file.format != "BonnMotion") {
    dimensions->fail(
        fmt::format("is for BonnMotion's files, and this one is {}; remove it", file.format));
  }
  if (mobility.heights && !file.has_heights) {
    value.find("heights")->fail(
        "is true, and the file has none; remove it, or name their column z, in metres");
  }
  if (const std::string doubt = doubt_about_units(file); !doubt.empty()) {
    context.remarks.warnings.push_back(
        fmt::format("{}: {} {}", source.node().place.str(), source.name(), doubt));
  }
  if (file.coordinates == Coordinates::degrees) {
    convert_degrees(source, file, context);
  }
  return file;
}

} // namespace

std::vector<Value> movement_files_in(const Value& file) {
  return file.is_list() ? file.items("a file, or a list of files") : std::vector{file};
}

void read_movement_source(const Value& value, Mobility& mobility, ReadContext& context) {
  const std::optional<Value> files = value.find("file");
  if (files && context.stored) {
    if (context.stored_movements.empty()) {
      files->fail("is not in this trace; record the run again");
    }
    mobility.tracks = std::make_shared<const Tracks>(std::move(context.stored_movements.front()));
    context.stored_movements.pop_front();
    return;
  }
  Tracks tracks;
  double log_start = Bounds::infinity;
  for (const Value& source : files ? movement_files_in(*files) : std::vector{*value.find("text")}) {
    MovementFile file = read_one_source(value, source, mobility, context);
    mobility.format =
        mobility.format.empty() || mobility.format == file.format ? file.format : "several formats";
    for (Track& track : file.tracks) {
      constexpr double since_1970 = 1e8;
      const double first = track.points.front().seconds;
      log_start = file.is_log || (file.may_count_from_1970 && first > since_1970)
                      ? std::min(log_start, first)
                      : log_start;
      track.node =
          track.node.empty()
              ? (files ? valid_utf8(std::filesystem::path{source.text()}.stem().string()) : "0")
              : track.node;
      tracks.push_back(std::move(track));
    }
    if (count_points(tracks) > limits::track_points) {
      break; // The scenario's limit is broken.
    }
  }
  if (!value.find("start_time") && log_start != Bounds::infinity) {
    mobility.start_time = log_start;
    for (const Track& track : tracks) {
      if (track.points.back().seconds < log_start) {
        context.remarks.warnings.push_back(
            fmt::format("{}: {} has ended before the others begin, at {} s, so it stands still; "
                        "give the files one clock",
                        value.node().place.str(), track.node, log_start));
      }
    }
  }
  mobility.tracks = std::make_shared<const Tracks>(std::move(tracks));
}

} // namespace covey
