#include "config/keys/agents.hpp"

#include <filesystem>

#include "config/keys/exec.hpp"
#include "config/keys/mobility.hpp"
#include "config/keys/networks.hpp"
#include "config/keys/params.hpp"
#include "config/keys/programs.hpp"
#include "config/keys/python.hpp"
#include "config/keys/services.hpp"
#include "model/controllers/registry.hpp"
#include "model/limits.hpp"
#include "util/text.hpp"

namespace covey {

namespace {

std::vector<std::string_view> controller_names() {
  std::vector<std::string_view> names;
  for (const ControllerType& type : controller_types()) {
    names.push_back(type.name);
  }
  return names;
}

void read_controller(const Value& value, Group& group, ReadContext& context) {
  if (value.is_map()) {
    group.controller = exec_controller;
    group.program = exec_or_python_type().read(value, context);
    return;
  }
  group.controller = value.node().text;
  // A trace may come from a program with other controllers.
  if (find_controller(group.controller) != nullptr || (context.stored && !value.text().empty())) {
    return;
  }
  if (value.is_list() || group.controller.find_first_of(" ./") != std::string::npos) {
    value.refuse(R"(a controller's name, a Python class, as in {python: "raft.py:Raft"}, or a )"
                 "program, as in {exec: [python3, agent.py]}");
  }
  value.fail(fmt::format(
      "cannot be {}; {} (a C++ controller is known only to the program that registers it)",
      excerpt(value.text()), suggestion(value.text(), controller_names())));
}

std::optional<Node> write_controller(const Group& group) {
  if (group.robot) {
    return std::nullopt;
  }
  return group.program ? exec_or_python_type().write(*group.program) : text_node(group.controller);
}

std::optional<Node> write_params(const Group& group) {
  return group.robot ? std::nullopt : std::optional{params_node(group.params)};
}

ValueType<std::string> image_type() {
  ValueType<std::string> type = text_type();
  type.read = [](const Value& value, ReadContext&) {
    if (!is_image_name(value.text())) {
      value.refuse("the name of a Docker image, as in python:3.12-slim");
    }
    return value.text();
  };
  return type;
}

std::vector<Value> one_or_each(const Value& value, std::uint32_t count, std::string_view what) {
  const std::string wanted =
      fmt::format("one {0} for all, or a list with a {0} for each of the {1} agents", what, count);
  std::vector<Value> items = value.items(wanted);
  if (items.size() != 1 && items.size() != count) {
    value.refuse(wanted);
  }
  return items;
}

std::vector<double> read_state(const Value& value, std::size_t features) {
  std::vector<double> state;
  if (!value.is_list()) {
    state.assign(features, value.number());
    return state;
  }
  const std::string wanted = fmt::format("a number, or a list of {}, one per feature", features);
  for (const Value& item : value.items(wanted)) {
    state.push_back(item.number());
  }
  if (state.size() != features) {
    value.refuse(wanted);
  }
  return state;
}

/// A list of numbers has one for each agent, but is easily written with one for each feature.
void check_flat_state(const Value& value, std::uint32_t count, ReadContext& context) {
  const std::vector<Node>& items = value.node().items;
  const std::size_t features = context.scenario.features.size();
  if (!value.is_list() || features == 1 || items.size() != features ||
      !std::ranges::all_of(items, [](const Node& item) { return Value{item}.is_number(); })) {
    return;
  }
  const std::string remedy =
      fmt::format("for one state with a value for each feature, write [{}]", to_yaml(value.node()));
  if (count != features) {
    value.fail(fmt::format("lists the states of {} agents, and there are {}; {}", features, count,
                           remedy));
  }
  if (std::ranges::count(items, items[0].text, &Node::text) != std::ssize(items)) {
    context.remarks.warnings.push_back(fmt::format("{}: {} gives each agent one number; {}",
                                                   value.node().place.str(), value.name(), remedy));
  }
}

ScenarioKey<Group> start_key(const KeyInfo& info) {
  const ValueType<Cell> cell = open_cell_type();
  ScenarioKey<Group> start = key(&Group::starts, list_type(cell, ""), info);
  start.schema = any_of_schema({cell.schema, start.schema});
  start.read = [cell](const Value& value, Group& group, ReadContext& context) {
    const bool one_cell =
        value.is_list() && !value.empty() && value.node().items[0].kind != Node::Kind::list;
    for (const Value& item :
         one_cell ? std::vector{value} : one_or_each(value, group.count, "cell")) {
      group.starts.push_back(cell.read(item, context));
    }
  };
  return start;
}

ScenarioKey<Group> state_key(const KeyInfo& info) {
  const Json number = number_type().schema;
  ScenarioKey<Group> state = key(&Group::states, list_type(list_type(number_type(), ""), ""), info);
  state.schema = any_of_schema({number, list_schema(any_of_schema({number, list_schema(number)}))});
  state.read = [](const Value& value, Group& group, ReadContext& context) {
    if (context.scenario.features.empty()) {
      value.fail(
          "has a value for each feature, and the scenario has none; remove it, or use params");
    }
    check_flat_state(value, group.count, context);
    for (const Value& item :
         value.is_list() ? one_or_each(value, group.count, "state") : std::vector{value}) {
      group.states.push_back(read_state(item, context.scenario.features.size()));
    }
  };
  return state;
}

/// A key of `RobotSpec`, as a key of its group.
ScenarioKey<Group> for_robots(const ScenarioKey<RobotSpec>& inner) {
  return {inner.info, inner.schema,
          [read = inner.read](const Value& value, Group& group, ReadContext& context) {
            if (group.robot) { // Otherwise `check_group_keys` refuses it.
              read(value, *group.robot, context);
            }
          },
          [write = inner.write](const Group& group) {
            return group.robot ? write(*group.robot) : std::nullopt;
          }};
}

ScenarioKey<Group> command_key(const KeyInfo& info) {
  ScenarioKey<RobotSpec> command = key(&RobotSpec::command, or_empty(words_type()), info);
  // Even if it is empty.
  command.write = [](const RobotSpec& robot) {
    return robot.is_of_fleet || !robot.compose.empty()
               ? std::nullopt
               : std::optional{words_type().write(robot.command)};
  };
  return for_robots(command);
}

void check_service_keys(const Value& value, const Group& group, const ReadContext& context) {
  const bool is_of_compose = group.has_services() && group.robot->rootfs.empty();
  Fields{value}.exclude("rootfs", "compose");
  if (is_of_compose) {
    Fields{value}.need("name", "agv");
  }
  for (const std::string_view key : {"command", "volumes", "folder"}) {
    if (is_of_compose && value.find(key)) {
      value.find(key)->fail("is for the Compose file to say; remove it, or put it there");
    }
  }
  if (const std::optional<Value> image = value.find("image"); image && group.has_services()) {
    image->fail("has no use beside `rootfs` or a Compose file, which name the images; remove it");
  }
  if (const std::optional<Value> volumes = value.find("volumes");
      volumes && !group.has_services()) {
    volumes->fail("is for a robot from an image; remove it, or give the group a `rootfs`");
  }
  if (const std::optional<Value> folder = value.find("folder");
      folder && group.has_services() && !group.robot->folder.starts_with('/')) {
    folder->refuse("an absolute path in the image, as in /app");
  }
  if (group.has_services() && context.scenario.radio.in_kernel) {
    value.fail("runs from an image's files, which radio.enforce: kernel does not do; remove that");
  }
}

void check_robot_keys(const Value& value, Group& group, ReadContext& context) {
  const Fields fields{value};
  check_service_keys(value, group, context);
  if (group.robot->command.empty() && group.image.empty() && !group.has_services()) {
    fields["command"]
        ? fields["command"]->refuse("a program and its arguments, as in [./robot, -v]")
        : static_cast<void>(fields.need("image", "my-robot"));
  }
  for (const std::string_view key : {"controller", "params", "knows"}) {
    if (const std::optional<Value> given = fields[key]) {
      given->fail(context.scenario.radio.in_kernel
                      ? "has no use under radio.enforce: kernel, where a group runs its image and "
                        "command; remove it"
                      : "is for a controller, and `command` for a program with its own sockets; "
                        "remove one of them");
    }
  }
  group.controller.clear();
  if (group.has_services()) {
    return;
  }
  group.robot->folder = absolute_folder(group.robot->folder, context);
  if (std::error_code error; fields["folder"] && !context.stored &&
                             !std::filesystem::is_directory(group.robot->folder, error)) {
    context.remarks.warnings.push_back(fmt::format(
        "{}: there is no folder {}", fields["folder"]->node().place.str(), group.robot->folder));
  }
}

void prepare_group(const Value& value, Group& group, ReadContext& context) {
  if (context.scenario.radio.in_kernel || has_program_keys(value) ||
      is_of_fleet(value, context.scenario)) {
    group.robot.emplace().is_of_fleet = is_of_fleet(value, context.scenario);
  }
  if (value.find("count")) {
    return;
  }
  const auto mobility = context.mobilities.find(value.node().find("mobility"));
  if (mobility == context.mobilities.end() || !mobility->second.tracks) {
    group.count = value.find("name") ? 1 : Fields{value}.need("count", "5").count(1, 1);
    return;
  }
  group.count = static_cast<std::uint32_t>(mobility->second.tracks->size());
}

void check_group_keys(const Value& value, Group& group, ReadContext& context) {
  check_group_mobility(value, group, context);
  if (group.robot) {
    check_robot_keys(value, group, context);
  }
  for (const std::string_view key : {"env", "vars", "folder", "limits", "volumes"}) {
    if (const std::optional<Value> given = value.find(key); given && !group.robot) {
      given->fail("is for an unmodified program; remove it, or give the group a `command`");
    }
  }
  if (group.program && group.program->is_python && group.image.empty()) { // An image may have it.
    require_python_file(Fields{value}.need("controller", ""), *group.program, context);
  }
  const ControllerType* type = find_controller(group.controller);
  const std::optional<double> initial_state = group.robot       ? 0.0
                                              : type != nullptr ? type->initial_state
                                                                : std::nullopt;
  if (group.states.empty() && initial_state && !context.scenario.features.empty()) {
    group.states.emplace_back(context.scenario.features.size(), *initial_state);
  }
}

const Section<Group>& group_keys() {
  static const Section<Group> keys{
      {
          key(&Group::name, group_name_type(),
              {.name = "name",
               .help = "Its agent's name, or with several NAME-1, NAME-2 and so on"}),
          key(&Group::count, count_type(1, limits::agents),
              {.name = "count",
               .help = "The group's size; by default its movement file's, or 1 with a name"}),
          {{.name = "controller",
            .fallback = "consensus",
            .help = "A controller's name, a Python class, as in {python: raft.py:Raft}, or a "
                    "program, as in {exec: [python3, agent.py]}"},
           any_of_schema({{{"type", "string"}, {"examples", controller_names()}},
                          exec_or_python_type().schema}),
           read_controller,
           write_controller},
          // Its defaults depend on the size of the whole swarm, so `read_groups` reads it.
          {{.name = "params", .help = "The controller's parameters"},
           {{"type", Json::array({"object", "null"})}},
           nullptr,
           write_params},
          key(&Group::knows,
              list_type(word_type<Knowledge>({"map", "range"}), "a list, as in [map, range]"),
              {.name = "knows",
               .help = "What its controllers are told at their start: `map`, the radio's `range`, "
                       "or both"}),
          key(&Group::image, image_type(),
              {.name = "image", .help = "The Docker image of its containers"}),
          command_key(
              {.name = "command",
               .help = "An unmodified program and its arguments, in place of a controller"}),
          for_robots(key(&RobotSpec::rootfs, rootfs_type(),
                         {.name = "rootfs",
                          .help = "The image whose files and program its robots have: one of the "
                                  "engine, an archive or a folder"})),
          for_robots(key(&RobotSpec::volumes, volumes_type(),
                         {.name = "volumes",
                          .help = "What they see besides, as in ./maps:/maps:ro or data:/data"})),
          for_robots(key(&RobotSpec::compose, absolute_path_type(),
                         {.name = "compose",
                          .help = "A Compose file, all of whose services each robot runs"})),
          for_robots(key(&RobotSpec::env, env_type(),
                         {.name = "env", .help = "That program's environment variables"})),
          for_robots(key(
              &RobotSpec::vars, printed_vars_type(),
              {.name = "vars",
               .help = "Vars that its printed lines set: for each, a regular expression with the "
                       "value in brackets"})),
          for_robots(key(
              &RobotSpec::folder, argument_type(),
              {.name = "folder", .help = "Where it starts, counted from the scenario's folder"})),
          for_robots(key(
              &RobotSpec::limits, section_type(limits_keys()),
              {.name = "limits", .fallback = "{}", .help = "The most that each robot may use"})),
          key(&Group::networks, memberships_type(),
              {.name = "networks",
               .help = "Which of the scenario's it is on: a list, for eth0 and on, or interfaces "
                       "with their networks; by default the first"}),
          key(&Group::mobility, mobility_type(),
              {.name = "mobility",
               .fallback = "walk",
               .help =
                   "`walk` or `still` for an agent that asks for no move; or in metres a "
                   "`vehicle`, `reported`, `mavlink`, a `file`, `waypoints` or `random_waypoint`",
               .omit_default = true}),
          start_key({.name = "start",
                     .help = "One cell for all, or a list with a cell for each; by default drawn"}),
          state_key({.name = "state",
                     .help = "One number for all, or a list with a state for each; by default "
                             "drawn, or 0 for gossip"}),
      },
      check_group_keys,
      prepare_group};
  return keys;
}

std::vector<Group> read_groups(const Value& agents, ReadContext& context) {
  const std::vector<Value> values = group_values(agents);
  std::vector<Group> groups(values.size());
  std::uint32_t swarm = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    group_keys().read(values[i], groups[i], context);
    groups[i].first = swarm + 1;
    swarm += groups[i].count;
    if (groups[i].robot && swarm > limits::robots) {
      values[i].fail(
          fmt::format("has robots beyond agent {}, which is the limit; use fewer, or list "
                      "them before the other groups",
                      limits::robots));
    }
    if (swarm > limits::agents) {
      values[i].fail(
          fmt::format("takes the swarm past the limit of {} agents; use fewer", limits::agents));
    }
  }
  check_names(values, groups);
  for (std::size_t i = 0; i < values.size(); ++i) {
    read_params(values[i].find("params"), swarm, groups[i], context.remarks);
  }
  return groups;
}

} // namespace

ValueType<std::vector<Group>> groups_type() {
  ValueType<Group> group = section_type(group_keys());
  group.schema["type"] = "object";
  group.schema["anyOf"] = json_list(std::array{"count", "mobility", "name"}, [](const char* key) {
    return json_object("required", Json::array({key}));
  });
  return {read_groups,
          [write = group.write](const std::vector<Group>& groups) {
            return as_block(list_node(groups, write));
          },
          any_of_schema({group.schema, list_schema(group.schema)})};
}

std::vector<Value> group_values(const Value& agents) {
  return agents.is_list() ? agents.items("a group, or a list of groups") : std::vector{agents};
}

bool is_image_name(std::string_view text) {
  return !text.empty() && std::isalnum(static_cast<unsigned char>(text.front())) != 0 &&
         std::ranges::all_of(text, [](unsigned char letter) {
           return std::isalnum(letter) != 0 ||
                  std::string_view{"._-/:@"}.find(static_cast<char>(letter)) !=
                      std::string_view::npos;
         });
}

} // namespace covey
