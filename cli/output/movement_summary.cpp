#include "cli/output/movement_summary.hpp"

#include <fmt/core.h>

#include "model/link/signal.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

std::string bounds_text(const Bounds& bounds) {
  const std::string heights = bounds.low.z == 0 && bounds.high.z == 0
                                  ? ""
                                  : fmt::format(", z from {} to {} m", short_number(bounds.low.z),
                                                short_number(bounds.high.z));
  return fmt::format("x from {} to {} m, y from {} to {} m{}", short_number(bounds.low.x),
                     short_number(bounds.high.x), short_number(bounds.low.y),
                     short_number(bounds.high.y), heights);
}

Json bounds_json(const Bounds& bounds) {
  Json object = json_object("x", std::array{bounds.low.x, bounds.high.x}, "y",
                            std::array{bounds.low.y, bounds.high.y});
  if (bounds.low.z != 0 || bounds.high.z != 0) {
    object["z"] = {bounds.low.z, bounds.high.z};
  }
  return object;
}

/// From step 0 until its last point.
double duration_of(const Group& group) {
  double last = group.mobility.start_time;
  for (const Track& track : group.tracks()) {
    last = std::max(last, track.points.back().seconds);
  }
  return last - group.mobility.start_time;
}

std::string path_text(const Group& group) {
  const Mobility& mobility = group.mobility;
  const std::span<const Track> tracks = group.tracks();
  if (const VehicleSpec& vehicle = mobility.vehicle; mobility.kind == Mobility::Kind::vehicle) {
    return fmt::format("{}, at up to {:g} m/s and {:g} m/s², with a radius of {:g} m",
                       vehicle.flies ? "flying" : "driving", vehicle.max_speed,
                       vehicle.max_acceleration, vehicle.radius);
  }
  if (mobility.is_reported()) {
    return mobility.kind == Mobility::Kind::mavlink
               ? fmt::format("placed by MAVLink, on UDP port {}", mobility.mavlink.port)
               : "placed by the poses that come";
  }
  if (tracks.empty()) {
    return fmt::format("random waypoints at {:g} to {:g} m/s, with pauses of {:g} s",
                       mobility.random.speed[0], mobility.random.speed[1], mobility.random.pause);
  }
  const std::string source =
      mobility.kind == Mobility::Kind::waypoints
          ? fmt::format("{} at {:g} m/s", counted(mobility.waypoints.size(), "waypoint"),
                        mobility.speed)
          : fmt::format("{} ({}), {} ({}{})",
                        mobility.files.empty() ? "the text" : listed(mobility.files),
                        mobility.format, counted(tracks.size(), "node"), tracks.front().node,
                        tracks.size() > 1 ? " to " + tracks.back().node : "");
  return fmt::format("{}, {} {} s; {}", source, mobility.loop ? "round in" : "for",
                     short_number(duration_of(group)), bounds_text(bounds_of(tracks)));
}

bool has_metres_to_tell(const Scenario& scenario) {
  return scenario.uses_metres() || scenario.radio.channel ||
         (scenario.scale.cell_size != 1 && scenario.radio.range > 0);
}

} // namespace

std::string movement_summary(const Scenario& scenario) {
  if (!has_metres_to_tell(scenario)) {
    return "";
  }
  std::string text = fmt::format("  world: cells of {:g} m; {}\n", scenario.scale.cell_size,
                                 bounds_text(scenario.scale.bounds_of(*scenario.grid)));
  if (const std::optional<GeoOrigin>& origin = scenario.geo_origin) {
    text += fmt::format("  [0, 0] is at latitude {} and longitude {}; x points east, and y north\n",
                        origin->latitude, origin->longitude);
  }
  for (const Group& group : scenario.groups) {
    if (group.mobility.has_positions()) {
      text += fmt::format("  {}: {}\n",
                          group.count == 1 ? fmt::format("agent {}", group.first)
                                           : fmt::format("agents {} to {}", group.first,
                                                         group.first + group.count - 1),
                          path_text(group));
    }
  }
  return !scenario.networks.empty()
             ? text
             : fmt::format("{}  radio: {}\n", text,
                           radio_summary(scenario.radio, scenario.scale.cell_size));
}

Json movement_json(const Scenario& scenario) {
  Json movements = Json::array();
  for (const Group& group : scenario.groups) {
    if (!group.tracks().empty()) {
      movements.push_back(json_object(
          "first_agent", group.first, "nodes", group.count, "format",
          group.mobility.kind == Mobility::Kind::file ? group.mobility.format : "waypoints",
          "duration", duration_of(group), "bounds", bounds_json(bounds_of(group.tracks()))));
    }
  }
  return json_object("cell_size", scenario.scale.cell_size, "bounds",
                     bounds_json(scenario.scale.bounds_of(*scenario.grid)), "range_metres",
                     scenario.range_in_metres(), "movement", std::move(movements));
}

} // namespace covey
