#include "config/keys/scenario.hpp"

#include "config/keys/agents.hpp"
#include "config/keys/clock.hpp"
#include "config/keys/exec.hpp"
#include "config/keys/failure_note.hpp"
#include "config/keys/faults.hpp"
#include "config/keys/features.hpp"
#include "config/keys/goal.hpp"
#include "config/keys/hunt.hpp"
#include "config/keys/metrics.hpp"
#include "config/keys/mobility.hpp"
#include "config/keys/networks.hpp"
#include "config/keys/physics.hpp"
#include "config/keys/programs.hpp"
#include "config/keys/radio.hpp"
#include "config/keys/services.hpp"
#include "config/keys/time_types.hpp"
#include "config/keys/value_types.hpp"
#include "config/keys/world.hpp"
#include "config/movement/path_warnings.hpp"
#include "config/reachability.hpp"
#include "util/durations.hpp"
#include "util/pattern.hpp"

namespace covey {

namespace {

ValueType<std::uint64_t> seed_type() {
  return {[](const Value& value, ReadContext&) {
            return value.whole(0, std::numeric_limits<std::uint64_t>::max());
          },
          plain_node<std::uint64_t>,
          {{"type", "integer"}, {"minimum", 0}}};
}

ScenarioKey<Scenario> world_key(const KeyInfo& info) {
  return {info, world_keys().schema(),
          [](const Value& value, Scenario& scenario, ReadContext& context) {
            WorldSettings world;
            world_keys().read(value, world, context);
            scenario.grid = *world.grid;
            scenario.scale = {world.cell_size.value_or(1), world.origin.value_or(Point{}),
                              world.y_up.value_or(false)};
            scenario.capacity = world.capacity;
            scenario.physics = world.physics;
            scenario.geo_origin = world.geo_origin ? world.geo_origin : context.geo_origin;
          },
          [](const Scenario& scenario) { return world_node(scenario, false); }};
}

ValueType<std::vector<Fault>> faults_type() {
  return or_empty(block_list_type(fault_type(), "a list of faults, as in [{kind: loss, p: 0.3}]",
                                  limits::faults, "faults"));
}

ScenarioKey<Scenario> never_written(ScenarioKey<Scenario> key) {
  key.write = nullptr;
  return key;
}

ScenarioKey<Scenario> name_key(const KeyInfo& info) {
  ScenarioKey<Scenario> name = key(&Scenario::name, text_type(), info);
  name.write = [](const Scenario& scenario) { return text_node(scenario.name); }; // Even if empty.
  return name;
}

ScenarioKey<Scenario> agents_key(const KeyInfo& info) {
  ScenarioKey<Scenario> agents = key(&Scenario::groups, groups_type(), info);
  agents.read = [read = agents.read](const Value& value, Scenario& scenario, ReadContext& context) {
    read(value, scenario, context);
    join_networks(value, scenario);
  };
  return agents;
}

ScenarioKey<Scenario> radio_key(const KeyInfo& info) {
  ScenarioKey<Scenario> radio = key(&Scenario::radio, section_type(radio_keys()), info);
  radio.write = [write = radio.write](const Scenario& scenario) {
    return scenario.networks.empty() ? write(scenario) : std::nullopt;
  };
  return radio;
}

/// These would leave a run with nothing to check.
void warn_of_slips_with_programs(const Value& top, const Scenario& scenario, Remarks& remarks) {
  if (const std::optional<Value> duration = top.find("duration");
      duration && duration->is_number() && scenario.has_robots()) {
    remarks.warnings.push_back(
        fmt::format("{}: a bare number is steps, so this duration is {}; give it a unit, as in 90s",
                    duration->node().place.str(),
                    time_text(time_of(scenario.max_steps, scenario.step_length()))));
  }
  for (const Group& group : scenario.groups) {
    if (!group.robot) {
      continue;
    }
    for (const auto& [name, pattern] : group.robot->vars) {
      const auto rules = scenario.expect.vars.find(name);
      if (rules != scenario.expect.vars.end() && !Pattern{pattern}.has_brackets() &&
          (rules->second.never_falls || rules->second.never_rises || rules->second.within)) {
        remarks.warnings.push_back(fmt::format("{}: the var {} is only ever true, since its "
                                               "pattern has no brackets; put them round the number",
                                               top.find("agents")->node().place.str(),
                                               excerpt(name)));
      }
    }
  }
}

void prepare_scenario(const Value& top, Scenario& scenario, ReadContext& context) {
  read_mobility_ahead(top, context);
  choose_clock_for_programs(top, scenario, context);
  choose_clock_for_seconds(top, scenario, context);
}

void check_scenario(const Value& top, Scenario& scenario, ReadContext& context) {
  Fields{top}.exclude("max_steps", "duration");
  const std::optional<Value> goal = top.find("goal");
  if (scenario.has_only_robots() && scenario.features.empty() && !top.find("max_steps") &&
      !top.find("duration") && !(goal && goal->find("kind"))) {
    scenario.goal.on_exit = true;
    if (scenario.has_compose_file()) {
      context.remarks.notes.emplace_back(
          "a run lasts until all services have exited; for daemons, add --set duration=60s");
    }
  }
  if (scenario.goal.on_checks && scenario.probes.empty() && scenario.expect.all_print.empty() &&
      scenario.expect.reaches.empty()) {
    goal->find("kind")->fail(
        "waits for `probes`, `expect.all_print` and `expect.reaches`, and there are none; add one");
  }
  if (scenario.first_date && !(scenario.has_robots() && scenario.virtual_period)) {
    top.find("clock")->find("date")->fail("is for unmodified programs in virtual time; remove it");
  }
  if (const std::optional<Value> ignored = top.find("compose_ignore");
      ignored && !scenario.has_compose_file()) {
    ignored->fail("is for a Compose file, and the scenario names none; remove it");
  }
  if (scenario.expect.min_separation) {
    scenario.metrics.try_emplace("min_separation",
                                 MetricSpec{std::string{separation_var}, MetricSpec::Over::min});
  }
  warn_of_slips_with_programs(top, scenario, context.remarks);
  if (scenario.networks.empty()) {
    const Value radio = top.find("radio").value_or(top);
    check_latency_fits(radio, scenario.radio, scenario, context.remarks);
    check_radio_fits(top, radio, scenario.radio, scenario, context);
  } else {
    check_networks_fit(top, scenario, context);
  }
  if (scenario.has_positions() && !context.stored) {
    warn_about_paths(*top.find("agents"), scenario, context.remarks);
  }
  if (scenario.physics) {
    check_physics_fits(*top.find("world")->find("physics"), scenario);
  }
  plan_starts(*top.find("agents"), scenario, context.remarks.notes);
}

template <class Owner>
std::vector<std::string_view> replaced_in(const Section<Owner>& section, std::string_view name) {
  const auto found = std::ranges::find(section.names(), name);
  return found == section.names().end()
             ? std::vector<std::string_view>{}
             : section.keys()[static_cast<std::size_t>(found - section.names().begin())]
                   .info.replaces;
}

} // namespace

const Section<Scenario>& scenario_keys() {
  static const Section<Scenario> keys{
      {
          {{.name = "version", .fallback = "1", .help = "The scenario format"},
           count_type(1, scenario_version).schema,
           nullptr,
           [](const Scenario&) { return plain_node(scenario_version); }},
          name_key({.name = "name", .help = "Shown in results; by default the file's"}),
          key(&Scenario::seed, seed_type(),
              {.name = "seed", .fallback = "1", .help = "Decides every draw of the run"}),
          key(&Scenario::max_steps, steps_type(0, limits::steps),
              {.name = "max_steps",
               .fallback = "100000",
               .help = "The run ends here at the latest",
               .replaces = {"duration"}}),
          never_written(key(&Scenario::max_steps, steps_type(0, limits::steps),
                            {.name = "duration",
                             .help = "The same as a time, as in 90s",
                             .replaces = {"max_steps"}})),
          clock_key({.name = "clock",
                     .fallback = "lockstep",
                     .help = "`lockstep`, or the length of a step, as in {virtual: 100ms} or "
                             "{realtime: 100ms}",
                     .read_first = true}),
          never_written(key(&Scenario::revision, count_type(1, 1000),
                            {.name = "virtual_time_revision",
                             .help = "In a saved failure: the revision of virtual time that found "
                                     "it. It changes no run"})),
          world_key({.name = "world",
                     .fallback = "{size: 1}",
                     .help = "The grid: a size, drawn walls or a map. By default the movement's "
                             "bounds, or one cell for all",
                     .read_first = true}),
          key(&Scenario::features,
              block_list_type(section_type(feature_keys()),
                              "a list of features, as in [{nodes: [4, 5, 6]}]", limits::features,
                              "features"),
              {.name = "features",
               .help = "The things to find. Every agent has one state value for each"}),
          key(&Scenario::compose, absolute_path_type(),
              {.name = "compose", .help = "A Compose file, each of whose services is a robot"}),
          key(&Scenario::compose_ignore, or_empty(words_type()),
              {.name = "compose_ignore",
               .help = "Keys of Compose that Covey cannot honour, and is to pass over"}),
          key(&Scenario::image_digests, digests_type(),
              {.name = "image_digests",
               .help = "In a saved failure: the images that it was found with. It changes no run"}),
          key(&Scenario::networks, networks_type(),
              {.name = "networks",
               .help = "Wires, Wi-Fi and radios by their names, in place of the one `radio`",
               .read_first = true}),
          agents_key({.name = "agents",
                      .example = "{count: 5}",
                      .help = "One group of agents, or a list of groups"}),
          radio_key({.name = "radio",
                     .fallback = "{}",
                     .help = "Who is in contact, and what is lost without any fault",
                     .read_first = true}),
          key(&Scenario::faults, faults_type(),
              {.name = "faults", .fallback = "[]", .help = "What goes wrong, and when"}),
          key(&Scenario::probes, probes_type(),
              {.name = "probes", .help = "Commands that run inside robots, and must succeed"}),
          key(&Scenario::goal, section_type(goal_keys()),
              {.name = "goal", .fallback = "{}", .help = "When the run is done"}),
          key(&Scenario::expect, section_type(expect_keys()),
              {.name = "expect", .fallback = "{}", .help = "What must hold for the run to pass"}),
          key(&Scenario::metrics, metrics_type(),
              {.name = "metrics", .help = "Figures to take at the last step, by name"}),
          never_written(
              key(&Scenario::hunt, section_type(hunt_keys()),
                  {.name = "hunt", .help = "What `covey hunt` tries. It changes no run"})),
          {{.name = "failure",
            .help = "In a saved failure: its ID, and what its faults did. It changes no run"},
           failure_note_keys().schema(),
           [](const Value& value, Scenario&, ReadContext& context) {
             section_type(failure_note_keys()).read(value, context);
           },
           nullptr},
      },
      check_scenario,
      prepare_scenario};
  return keys;
}

Node world_node(const Scenario& scenario, bool with_walls) {
  const Grid& grid = *scenario.grid;
  const Scale scale = scenario.uses_metres() ? scenario.scale : Scale{};
  return world_keys().write(
      {.width = grid.width(),
       .height = grid.height(),
       .cell_size = scale.cell_size != 1 ? std::optional{scale.cell_size} : std::nullopt,
       .origin = scale.origin != Point{} ? std::optional{scale.origin} : std::nullopt,
       .y_up = scale.y_up ? std::optional{true} : std::nullopt,
       .geo_origin = scenario.geo_origin,
       .capacity = scenario.capacity,
       .physics = scenario.physics,
       .grid = with_walls && grid.open_cells() < grid.size() ? std::optional{scenario.grid}
                                                             : std::nullopt});
}

std::vector<std::string_view> keys_replaced_by(std::string_view section, std::string_view key) {
  if (section == key) {
    return replaced_in(scenario_keys(), key);
  }
  if (section == "clock") {
    return replaced_in(clock_keys(), key);
  }
  if (section == "world") {
    return replaced_in(world_keys(), key);
  }
  return section == "features" ? replaced_in(feature_keys(), key) : std::vector<std::string_view>{};
}

} // namespace covey
