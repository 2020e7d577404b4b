#include "config/keys/mobility.hpp"

#include "config/keys/agents.hpp"
#include "config/keys/movement_source.hpp"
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

const Section<VehicleSpec>& vehicle_keys() {
  static const Section<VehicleSpec> keys{{
      key(&VehicleSpec::max_speed, speed_type(false),
          {.name = "max_speed", .example = "5", .help = "In metres a second"}),
      key(&VehicleSpec::max_acceleration, acceleration_type(),
          {.name = "max_acceleration",
           .example = "2",
           .help = "In m/s², in any direction, and for braking too"}),
      key(&VehicleSpec::flies, flag_type(),
          {.name = "flies", .fallback = "false", .help = "Otherwise it keeps its height"}),
      key(&VehicleSpec::radius, length_type(0, 1000),
          {.name = "radius",
           .fallback = "0",
           .help = "It keeps that far from walls, and hits a vehicle that it touches"}),
  }};
  return keys;
}

const Section<MavlinkSpec>& mavlink_keys() {
  static const Section<MavlinkSpec> keys{{
      key(&MavlinkSpec::port, count_type(1, 65'535),
          {.name = "port",
           .fallback = "14560",
           .help = "The UDP port of 127.0.0.1 to which its autopilot sends"}),
  }};
  return keys;
}

/// One such value, or a list of them.
template <class T>
ValueType<std::vector<T>> one_or_list_type(const ValueType<T>& item, std::string_view wanted,
                                           bool (*is_one)(const Value&)) {
  const ValueType<std::vector<T>> list = list_type(item, wanted);
  return {[=](const Value& value, ReadContext& context) {
            return is_one(value) ? std::vector{item.read(value, context)}
                                 : list.read(value, context);
          },
          [=](const std::vector<T>& items) {
            return items.size() == 1 ? item.write(items.front()) : list.write(items);
          },
          any_of_schema({item.schema, list.schema})};
}

void make_tracks(const Value& value, Mobility& mobility, ReadContext& context) {
  const Fields fields{value};
  using Owned = std::pair<std::string_view, MobilityKind>;
  constexpr std::array<Owned, 6> sources{{{"file", MobilityKind::file},
                                          {"text", MobilityKind::file},
                                          {"waypoints", MobilityKind::waypoints},
                                          {"random_waypoint", MobilityKind::random_waypoint},
                                          {"vehicle", MobilityKind::vehicle},
                                          {"mavlink", MobilityKind::mavlink}}};
  const auto* source = std::ranges::find_if(
      sources, [&](const Owned& one) { return fields[one.first].has_value(); });
  if (source == sources.end()) {
    value.fail("needs one of `vehicle`, `mavlink`, `file`, `waypoints` and `random_waypoint`, as "
               "in {file: walk.csv}");
  }
  std::for_each(source + 1, sources.end(),
                [&](const Owned& other) { fields.exclude(source->first, other.first); });
  mobility.kind = source->second;
  for (const auto& [key, owner] : {Owned{"speed", MobilityKind::waypoints},
                                   {"loop", MobilityKind::waypoints},
                                   {"dimensions", MobilityKind::file},
                                   {"start_time", MobilityKind::file},
                                   {"time_unit", MobilityKind::file},
                                   {"coordinates", MobilityKind::file},
                                   {"heights", MobilityKind::file},
                                   {"start", MobilityKind::vehicle}}) {
    if (const std::optional<Value> given = fields[key]; given && mobility.kind != owner) {
      given->fail(fmt::format("goes with `{}`, not beside `{}`; move or remove it",
                              std::ranges::find(sources, owner, &Owned::second)->first,
                              source->first));
    }
  }
  if (mobility.kind == MobilityKind::waypoints) {
    if (mobility.waypoints.size() > 1) {
      fields.need("speed", "1.5");
    }
    mobility.tracks = std::make_shared<const Tracks>(1, track_through_waypoints(value, mobility));
  } else if (mobility.kind == MobilityKind::file) {
    read_movement_source(value, mobility, context);
  }
}

ScenarioKey<Mobility> only_for(MobilityKind kind, ScenarioKey<Mobility> key) {
  key.write = [kind, write = key.write](const Mobility& mobility) {
    return mobility.kind == kind ? write(mobility) : std::nullopt;
  };
  return key;
}

std::optional<Node> write_movement_text(const Mobility& mobility) {
  return mobility.kind == MobilityKind::file && mobility.files.empty()
             ? std::optional{text_node(movement_csv(*mobility.tracks, mobility.heights))}
             : std::nullopt;
}

const Section<Mobility>& mobility_keys() {
  static const Section<Mobility> keys{
      {
          key(&Mobility::files,
              one_or_list_type(text_type(), "a file, or a list of files",
                               [](const Value& value) { return !value.is_list(); }),
              {.name = "file", .help = "A movement file or a position log, or a list of them"}),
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
          only_for(MobilityKind::file,
                   key(&Mobility::time_unit, word_type<TimeUnit>({"s", "ms", "us", "ns"}),
                       {.name = "time_unit",
                        .help = "Of the file's times; by default as it says, or else seconds"})),
          key(&Mobility::coordinates, word_type<Coordinates>({"metres", "degrees", "ned"}),
              {.name = "coordinates",
               .help = "`degrees` for longitude and latitude, `ned` for north, east and down; by "
                       "default as the file says, or else metres"}),
          key(&Mobility::heights, flag_type(),
              {.name = "heights",
               .fallback = "false",
               .help = "Whether the file's heights count",
               .omit_default = true}),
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
          only_for(MobilityKind::vehicle,
                   key(&Mobility::vehicle, section_type(vehicle_keys()),
                       {.name = "vehicle",
                        .help = "It drives or flies as its program or controller commands"})),
          key(&Mobility::starts,
              one_or_list_type(point_type(), "a position, or a list with one for each agent",
                               [](const Value& value) {
                                 return !value.is_list() || value.empty() ||
                                        value.node().items[0].kind != Node::Kind::list;
                               }),
              {.name = "start",
               .help =
                   "Where those vehicles begin, in metres: one position for all, or one for each"}),
          only_for(
              MobilityKind::mavlink,
              key(&Mobility::mavlink, section_type(mavlink_keys()),
                  {.name = "mavlink", .help = "It is where its own autopilot's simulator says"})),
      },
      make_tracks};
  return keys;
}

} // namespace

ValueType<Mobility> mobility_type() {
  static const std::vector<std::string_view> words{"walk", "still", "reported"};
  static constexpr std::array kinds{MobilityKind::walk, MobilityKind::still,
                                    MobilityKind::reported};
  Json map = mobility_keys().schema();
  map.update({{"type", "object"}, {"minProperties", 1}});
  return {[](const Value& value, ReadContext& context) {
            if (value.is_map()) {
              return context.mobilities.at(&value.node());
            }
            if (value.is_list() || value.node().text.find_first_of("./_") != std::string::npos ||
                value.node().text == "vehicle" || value.node().text == "mavlink") {
              value.refuse("walk, still, reported, or a map such as {file: walk.csv}, {mavlink: "
                           "{port: 14560}} or {vehicle: {max_speed: 5, max_acceleration: 2}}");
            }
            return Mobility{kinds.at(value.choice(words))};
          },
          [](const Mobility& mobility) {
            const auto* word = std::ranges::find(kinds, mobility.kind);
            return word == kinds.end()
                       ? mobility_keys().write(mobility)
                       : plain_node(words[static_cast<std::size_t>(word - kinds.begin())]);
          },
          any_of_schema({{{"enum", words}}, map})};
}

void read_mobility_ahead(const Value& top, ReadContext& context) {
  const std::optional<Value> agents = top.find("agents");
  const std::optional<Value> world = top.find("world");
  if (const std::optional<Value> origin = world ? world->find("geo_origin") : std::nullopt) {
    context.geo_origin = section_type(geo_origin_keys()).read(*origin, context);
  }
  bool needs_area = false;
  Bounds bounds;
  std::size_t points = 0;
  for (const Value& group : agents ? group_values(*agents) : std::vector<Value>{}) {
    const std::optional<Value> value = group.find("mobility");
    if (!value) {
      continue;
    }
    if (!value->is_map()) { // Its error comes before those that follow from it.
      if (Mobility word = mobility_type().read(*value, context); word.has_positions()) {
        context.mobilities[&value->node()] = std::move(word);
      }
      continue;
    }
    const Mobility& mobility = context.mobilities[&value->node()] =
        section_type(mobility_keys()).read(*value, context);
    needs_area = needs_area || mobility.kind == MobilityKind::random_waypoint;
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
  if (context.mobilities.empty() || has_own_grid(world)) {
    return;
  }
  const bool has_vehicles = std::ranges::any_of(context.mobilities, [](const auto& entry) {
    return entry.second.kind == MobilityKind::vehicle;
  });
  if (has_vehicles || (bounds.empty() && needs_area)) {
    agents->fail(fmt::format(
        "{}, and there is no area for them; add one, as in world: {{size: 50, cell_size: 10}}",
        has_vehicles ? "have vehicles" : "go to random waypoints"));
  }
  if (bounds.empty()) {
    bounds.add({});
  }
  context.world_to_make = bounds;
}

Node mobility_with_text(const Group& group) {
  Mobility mobility = group.mobility;
  mobility.files.clear();
  mobility.time_unit.reset();
  mobility.coordinates.reset();
  mobility.tracks = std::make_shared<const Tracks>(group.tracks().begin(), group.tracks().end());
  return mobility_keys().write(mobility);
}

namespace {

void check_vehicle_starts(const Value& given, const Group& group, const Scenario& scenario) {
  const std::vector<Point>& starts = group.mobility.starts;
  if (!group.starts.empty()) {
    given.fail("is in metres, and the group has a `start` in cells too; keep one");
  }
  if (starts.size() != 1 && starts.size() != group.count) {
    given.refuse(
        fmt::format("one position for all, or one for each of the {} agents", group.count));
  }
  const Bounds world = scenario.scale.bounds_of(*scenario.grid);
  for (const Point start : starts) {
    if (!world.contains(start) || start.z < 0) {
      given.fail(fmt::format("has {}, and the world reaches from [{:g}, {:g}] to [{:g}, {:g}] m, "
                             "above height 0; move it",
                             point_text(start), world.low.x, world.low.y, world.high.x,
                             world.high.y));
    }
    require_open(given, scenario.scale.cell_at(start, *scenario.grid), *scenario.grid);
  }
}

void check_mavlink(const Value& given, const Group& group, const Scenario& scenario) {
  if (!group.robot) {
    given.fail("is for a robot that runs its autopilot's simulator; give the group a `command`");
  }
  if (!scenario.geo_origin) {
    given.fail("gives degrees, and the world has no place on earth; add world.geo_origin, as in "
               "{latitude: 47.3977, longitude: 8.5456}");
  }
}

} // namespace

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
  if (!mobility.starts.empty()) {
    check_vehicle_starts(*given.find("start"), group, context.scenario);
  }
  if (mobility.kind == MobilityKind::mavlink) {
    check_mavlink(*given.find("mavlink"), group, context.scenario);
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
