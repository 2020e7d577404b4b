#include "config/keys/mobility.hpp"

#include "config/keys/agents.hpp"
#include "config/keys/unit_types.hpp"
#include "config/keys/value_types.hpp"
#include "config/keys/world.hpp"
#include "config/movement/movement_file.hpp"
#include "model/limits.hpp"

namespace covey {
namespace {

using MobilityKind = Mobility::Kind;

ValueType<std::array<double, 2>> speeds_type() {
  constexpr std::string_view wanted = "a speed, or the lowest and the highest, as in [0.5, 1.5]";
  ValueType<std::array<double, 2>> type = array_type<2>(speed_type(true), wanted);
  type.schema = any_of_schema({speed_type(false).schema, type.schema});
  type.read = [read = type.read](const Value& value, ReadContext& context) {
    if (!value.is_list()) {
      const double speed = speed_type(false).read(value, context);
      return std::array{speed, speed};
    }
    const std::array<double, 2> speeds = read(value, context);
    if (speeds[0] > speeds[1] || speeds[1] == 0) {
      value.fail("needs the lowest speed first, and a highest above 0, as in [0.5, 1.5]");
    }
    return speeds;
  };
  return type;
}

const Section<RandomWaypoint>& random_waypoint_keys() {
  static const Section<RandomWaypoint> keys{{
      key(&RandomWaypoint::speed, speeds_type(),
          {.name = "speed",
           .example = "[0.5, 1.5]",
           .help = "Each leg's speed is drawn between these, in metres a second"}),
      key(&RandomWaypoint::pause, seconds_type(false),
          {.name = "pause",
           .fallback = "0",
           .help = "How long it waits at each waypoint, as in 30s"}),
  }};
  return keys;
}

Track track_through_waypoints(const Value& value, const Mobility& mobility) {
  std::vector<Point> stops = mobility.waypoints;
  if (mobility.loop) {
    stops.push_back(stops.front());
  }
  Track track{.points = {{0, stops.front()}}};
  double metres = 0;
  for (const Point stop : stops) {
    metres += metres_between(track.points.back().position, stop);
    track.add({metres / mobility.speed, stop});
  }
  if (track.points.back().seconds > limits::track_seconds) {
    value.fail(
        fmt::format("takes more than the limit of {:g} s; raise its speed", limits::track_seconds));
  }
  return track;
}

MovementFile movement_of(const Value& value, ReadContext& context) {
  const std::optional<Value> file = value.find("file");
  const std::optional<Value> given = value.find("dimensions");
  const std::uint32_t dimensions = given ? given->count(2, 3) : 0;
  MovementFile movement;
  if (!file) {
    const Value text = *value.find("text");
    movement = parse_movement(text.text(), text.node().place.str() + ", in " + text.name(),
                              dimensions, context.remarks);
  } else if (!context.stored) {
    movement =
        read_movement_file(existing_file(*file, context.folder), dimensions, context.remarks);
  } else if (context.stored_movements.empty()) {
    file->fail("is not in this trace; record the run again");
  } else {
    movement.tracks = std::move(context.stored_movements.front());
    context.stored_movements.pop_front();
  }
  if (given && movement.format != "BonnMotion") {
    given->fail(
        fmt::format("is for BonnMotion's files, and this one is {}; remove it", movement.format));
  }
  return movement;
}

void make_tracks(const Value& value, Mobility& mobility, ReadContext& context) {
  const Fields fields{value};
  const std::array<std::string_view, 4> sources{"file", "text", "waypoints", "random_waypoint"};
  const auto* source =
      std::ranges::find_if(sources, [&](std::string_view key) { return fields[key].has_value(); });
  if (source == sources.end()) {
    value.fail("needs one of `file`, `waypoints` and `random_waypoint`, as in {file: walk.csv}");
  }
  std::for_each(source + 1, sources.end(),
                [&](std::string_view other) { fields.exclude(*source, other); });
  mobility.kind = *source == "waypoints"         ? MobilityKind::waypoints
                  : *source == "random_waypoint" ? MobilityKind::random_waypoint
                                                 : MobilityKind::file;
  for (const auto& [key, owner] : {std::pair{"speed", MobilityKind::waypoints},
                                   {"loop", MobilityKind::waypoints},
                                   {"dimensions", MobilityKind::file},
                                   {"start_time", MobilityKind::file}}) {
    if (const std::optional<Value> given = fields[key]; given && mobility.kind != owner) {
      given->fail(fmt::format("goes with `{}`, not beside `{}`; move or remove it",
                              owner == MobilityKind::file ? "file" : "waypoints", *source));
    }
  }
  if (mobility.kind == MobilityKind::waypoints) {
    if (mobility.waypoints.size() > 1) {
      fields.need("speed", "1.5");
    }
    mobility.tracks = std::make_shared<const Tracks>(1, track_through_waypoints(value, mobility));
  } else if (mobility.kind == MobilityKind::file) {
    MovementFile movement = movement_of(value, context);
    mobility.format = movement.format;
    mobility.tracks = std::make_shared<const Tracks>(std::move(movement.tracks));
  }
}

ScenarioKey<Mobility> only_for(MobilityKind kind, ScenarioKey<Mobility> key) {
  key.write = [kind, write = key.write](const Mobility& mobility) {
    return mobility.kind == kind ? write(mobility) : std::nullopt;
  };
  return key;
}

std::optional<Node> write_movement_text(const Mobility& mobility) {
  return mobility.kind == MobilityKind::file && mobility.file.empty()
             ? std::optional{text_node(movement_csv(*mobility.tracks))}
             : std::nullopt;
}

const Section<Mobility>& mobility_keys() {
  static const Section<Mobility> keys{
      {
          key(&Mobility::file, text_type(),
              {.name = "file", .help = "A movement file of ns-2, of BonnMotion, or in CSV"}),
          {{.name = "text", .help = "What such a file would hold"},
           {{"type", "string"}},
           nullptr,
           write_movement_text},
          {{.name = "dimensions", .help = "For BonnMotion: 3 if the waypoints are `t x y z`, or 2"},
           count_type(2, 3).schema},
          only_for(MobilityKind::file, key(&Mobility::start_time, seconds_type(true),
                                           {.name = "start_time",
                                            .fallback = "0",
                                            .help = "The file's time at step 0, in seconds",
                                            .omit_default = true})),
          key(&Mobility::waypoints,
              list_type(point_type(), "a list of positions, as in [[0, 0], [300, 40]]"),
              {.name = "waypoints", .help = "Positions in metres, to pass in order"}),
          only_for(MobilityKind::waypoints,
                   key(&Mobility::speed, speed_type(false),
                       {.name = "speed", .help = "Between those, in metres a second"})),
          only_for(MobilityKind::waypoints,
                   key(&Mobility::loop, flag_type(),
                       {.name = "loop",
                        .fallback = "false",
                        .help = "Whether it goes back to the first, for ever"})),
          only_for(
              MobilityKind::random_waypoint,
              key(&Mobility::random, section_type(random_waypoint_keys()),
                  {.name = "random_waypoint", .help = "It goes from one drawn place to the next"})),
      },
      make_tracks};
  return keys;
}

} // namespace

ValueType<Mobility> mobility_type() {
  const ValueType<MobilityKind> word = word_type<MobilityKind>({"walk", "still"});
  Json map = mobility_keys().schema();
  map.update({{"type", "object"}, {"minProperties", 1}});
  return {[read = word.read](const Value& value, ReadContext& context) {
            if (value.is_map()) {
              return context.mobilities.at(&value.node());
            }
            if (value.is_list() || value.node().text.find_first_of("./_") != std::string::npos) {
              value.refuse("walk, still, or a movement such as {file: walk.csv} or "
                           "{random_waypoint: {speed: 1.5}}");
            }
            return Mobility{read(value, context)};
          },
          [write = word.write](const Mobility& mobility) {
            return mobility.has_positions() ? mobility_keys().write(mobility)
                                            : write(mobility.kind);
          },
          any_of_schema({word.schema, map})};
}

void read_mobility_ahead(const Value& top, ReadContext& context) {
  const std::optional<Value> agents = top.find("agents");
  Bounds bounds;
  std::size_t points = 0;
  for (const Value& group : agents ? group_values(*agents) : std::vector<Value>{}) {
    const std::optional<Value> value = group.find("mobility");
    if (!value) {
      continue;
    }
    if (!value->is_map()) { // Its error comes before those that follow from it.
      mobility_type().read(*value, context);
      continue;
    }
    const Mobility& mobility = context.mobilities[&value->node()] =
        section_type(mobility_keys()).read(*value, context);
    if (mobility.tracks) {
      bounds = bounds_of(*mobility.tracks, bounds);
      points += count_points(*mobility.tracks);
    }
    if (points > limits::track_points) {
      value->fail(fmt::format(
          "takes the scenario past the limit of {} points; keep fewer nodes, or fewer times",
          limits::track_points));
    }
  }
  if (context.mobilities.empty() || has_own_grid(top.find("world"))) {
    return;
  }
  if (bounds.empty()) {
    agents->fail("go to random waypoints, and there is no area for them; add one, as in world: "
                 "{size: 50, cell_size: 10}");
  }
  context.world_to_make = bounds;
}

Node mobility_with_text(const Group& group) {
  Mobility mobility = group.mobility;
  mobility.file.clear();
  mobility.tracks = std::make_shared<const Tracks>(group.tracks().begin(), group.tracks().end());
  return mobility_keys().write(mobility);
}

void check_group_mobility(const Value& value, const Group& group, ReadContext& context) {
  const Mobility& mobility = group.mobility;
  if (!mobility.has_positions()) {
    return;
  }
  const Value given = *value.find("mobility");
  if (const std::optional<Value> start = value.find("start"); start && mobility.tracks) {
    start->fail("is for agents that have no path of their own; remove it");
  }
  if (context.scenario.capacity || context.scenario.physics) {
    given.fail(fmt::format("cannot go with world.{}, which is for moves on the grid; remove one",
                           context.scenario.capacity ? "capacity" : "physics"));
  }
  if (context.scenario.step_length() == Time{}) {
    given.fail("is in seconds, but a step has no length here; write clock: {virtual: 1s}");
  }
  if (mobility.kind != MobilityKind::file || group.count == mobility.tracks->size()) {
    return;
  }
  const std::optional<Value> count = value.find("count");
  const std::string sizes = fmt::format("is {}, but its file has {}", group.count,
                                        counted(mobility.tracks->size(), "node"));
  if (group.count > mobility.tracks->size()) {
    count->fail(sizes + "; lower it, or leave it out");
  }
  context.remarks.warnings.push_back(fmt::format("{}: {} {}; only the first are used",
                                                 count->node().place.str(), count->name(), sizes));
}

} // namespace covey
