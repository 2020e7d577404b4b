#include "config/movement/path_warnings.hpp"

#include <fmt/core.h>

#include "config/keys/agents.hpp"
#include "util/durations.hpp"

namespace covey {
namespace {

/// "agent 3 (node 8)".
std::string agent_on_track(const Group& group, const Track& track) {
  const auto id = group.first + (&track - group.tracks().data());
  return track.node.empty() ? fmt::format("agent {}", id)
                            : fmt::format("agent {} (node {})", id, track.node);
}

std::optional<std::string> way_out_of_world(const Group& group, const Scenario& scenario) {
  const Bounds world = scenario.scale.bounds_of(*scenario.grid);
  for (const Track& track : group.tracks()) {
    for (const auto& [seconds, position] : track.points) {
      if (!world.contains(position)) {
        return fmt::format(
            "takes {} outside the world, to ({:g}, {:g}) at {:g} s. The world "
            "reaches from ({:g}, {:g}) to ({:g}, {:g}) m; beyond it, an agent keeps its position "
            "and counts as on the nearest cell. Enlarge the world, or set its cell_size or origin",
            agent_on_track(group, track), position.x, position.y, seconds, world.low.x, world.low.y,
            world.high.x, world.high.y);
      }
    }
  }
  return std::nullopt;
}

std::optional<std::string> way_through_wall(const Group& group, const Scenario& scenario) {
  for (const Track& track : group.tracks()) {
    const TrackPoint* from = track.points.data();
    for (const TrackPoint& to : track.points) {
      if (walls_between(*scenario.grid, scenario.scale, from->position, to.position) > 0) {
        return fmt::format(
            "takes {} through a wall, on its way to ({:g}, {:g}) at {:g} s. It follows its "
            "path all the same; check the world's cell_size and origin",
            agent_on_track(group, track), to.position.x, to.position.y, to.seconds);
      }
      from = &to;
    }
  }
  return std::nullopt;
}

/// Logs often count their seconds from 1970.
std::optional<std::string> late_start(const Group& group, const Scenario& scenario) {
  const auto times = time_in_motion(group.tracks());
  const double duration = in_seconds(time_of(scenario.max_steps, scenario.step_length()));
  if (!times || times->first <= group.mobility.start_time + duration) {
    return std::nullopt;
  }
  return fmt::format("moves nobody until {0} s, when the run is over; to begin there, write "
                     "start_time: {0}",
                     times->first);
}

std::optional<std::string> start_after_end(const Group& group, const Scenario& /*scenario*/) {
  const auto times = time_in_motion(group.tracks());
  if (!times || group.mobility.start_time < times->second || group.mobility.start_time == 0) {
    return std::nullopt;
  }
  return fmt::format("moves nobody, since its last move ends at {} s; lower start_time",
                     times->second);
}

} // namespace

void warn_about_paths(const Value& agents, const Scenario& scenario, Remarks& remarks) {
  const std::vector<Value> values = group_values(agents);
  for (std::size_t i = 0; i < values.size(); ++i) {
    for (const auto find : {way_out_of_world, way_through_wall, late_start, start_after_end}) {
      if (const std::optional<std::string> problem = find(scenario.groups[i], scenario)) {
        const Value mobility = *values[i].find("mobility");
        remarks.warnings.push_back(
            fmt::format("{}: {} {}", mobility.node().place.str(), mobility.name(), *problem));
      }
    }
  }
}

} // namespace covey
