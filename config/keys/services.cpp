#include "config/keys/services.hpp"

#include <filesystem>

#include "config/compose/service_reader.hpp"
#include "config/keys/agents.hpp"
#include "config/keys/exec.hpp"
#include "config/keys/value_types.hpp"
#include "util/numbers.hpp"

namespace covey {
namespace {

Volume read_volume(const Value& value, ReadContext& context) {
  std::optional<Volume> volume = value.is_map() || value.is_list()
                                     ? std::nullopt
                                     : parse_volume(argument_type().read(value, context));
  if (!volume) {
    value.refuse(
        R"(as in "./maps:/maps:ro" for a file or a folder, or "data:/data" for a named volume)");
  }
  if (volume->kind == Volume::Kind::bound) {
    volume->source = absolute_folder(volume->source, context);
    if (const std::string_view problem = context.stored ? "" : bind_problem(volume->source);
        !problem.empty()) {
      value.fail(fmt::format("binds {}, {}; remove it", volume->source, problem));
    }
    if (std::error_code error; !context.stored && !std::filesystem::exists(volume->source, error)) {
      value.fail(fmt::format(
          "binds {}, which is not there; correct the path, which counts from the scenario's folder",
          volume->source));
    }
  }
  return *volume;
}

} // namespace

std::string read_group_name(const Value& value) {
  std::string name = value.text();
  const auto is_allowed = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '-' || letter == '_' || letter == '.';
  };
  if (name.empty() || name.size() > 56 || !std::ranges::all_of(name, is_allowed) ||
      name.find("..") != std::string::npos || name.starts_with('-') || name.starts_with('.') ||
      name.ends_with('.') || name.find_first_not_of("0123456789.") == std::string::npos ||
      name == "localhost") {
    value.refuse("a host's name, as in broker: up to 56 letters, digits, - and _, and no number");
  }
  return name;
}

ValueType<std::string> group_name_type() {
  ValueType<std::string> type = text_type();
  type.read = [](const Value& value, ReadContext&) { return read_group_name(value); };
  return type;
}

ValueType<std::string> absolute_path_type() {
  ValueType<std::string> type = argument_type();
  type.read = [read = type.read](const Value& value, ReadContext& context) {
    if (value.text().empty()) {
      value.refuse("a file, as in compose.yaml");
    }
    return absolute_folder(read(value, context), context);
  };
  return type;
}

ValueType<std::string> rootfs_type() {
  ValueType<std::string> type = argument_type();
  type.read = [read = type.read](const Value& value, ReadContext& context) {
    std::string text = read(value, context);
    if (text.starts_with('.') || text.starts_with('/') ||
        (!context.stored && text.ends_with(".tar"))) {
      return absolute_folder(text, context);
    }
    if (!is_image_name(text)) {
      value.refuse(
          "an image of the engine, as in eclipse-mosquitto:2, or a path that begins with ./");
    }
    return text;
  };
  return type;
}

ValueType<std::vector<Volume>> volumes_type() {
  const auto write = [](const Volume& volume) {
    return text_node((volume.source.empty() ? "" : volume.source + ":") + volume.target +
                     (volume.is_read_only ? ":ro" : ""));
  };
  return or_empty(list_type(ValueType<Volume>{read_volume, write, text_type().schema},
                            R"(a list, as in ["./maps:/maps:ro", "data:/data"])"));
}

ValueType<std::map<std::string, std::string>> digests_type() {
  return named_type(
      text_type(), "a map, as `covey hunt` writes it",
      [](std::string_view) { return std::string{}; }, 100'000);
}

bool has_program_keys(const Value& group) {
  return group.find("command") || group.find("rootfs") || group.find("compose");
}

bool is_of_fleet(const Value& group, const Scenario& scenario) {
  return !scenario.compose.empty() && !has_program_keys(group) && !group.find("controller");
}

void check_names(const std::vector<Value>& values, const std::vector<Group>& groups) {
  AgentNames names;
  for (const Group& group : groups) {
    if (!group.name.empty()) {
      names.add({group.name, group.agents()});
    }
  }
  for (std::size_t i = 0; i < groups.size(); ++i) {
    const Group& group = groups[i];
    if (group.name.empty()) {
      continue;
    }
    const std::size_t dash = group.name.rfind('-');
    const std::string stem = group.name.substr(0, dash);
    const std::uint64_t number =
        dash == std::string::npos ? 0 : parse_whole(group.name.substr(dash + 1)).value_or(0);
    const auto other = std::ranges::find(groups, stem, &Group::name);
    const bool is_member =
        number > 0 &&
        (stem == "agent" ? group.agents() != AgentRange{static_cast<AgentId>(number),
                                                        static_cast<AgentId>(number)}
                         : other != groups.end() && other->count > 1 && number <= other->count);
    if (names.find(group.name) != group.agents() || is_member ||
        (group.name == "agent" && group.count > 1 && group.first > 1)) {
      values[i].find("name")->fail(fmt::format(
          "is {}, which also stands for other agents; choose another", excerpt(group.name)));
    }
  }
}

Node with_fleet(Node root, const std::string& folder, ServiceLoader& loader, Remarks& remarks) {
  const Value top{root};
  const Value file = top.find("compose").value();
  Scenario scenario;
  ReadContext context{scenario, remarks, folder};
  scenario.compose = absolute_path_type().read(file, context);
  const std::optional<Value> ignored = top.find("compose_ignore");
  const std::vector<ComposeGroup> fleet = loader.fleet(
      scenario.compose,
      ignored ? or_empty(words_type()).read(*ignored, context) : std::vector<std::string>{},
      remarks);
  const auto scalar = [&](const std::string& text) {
    return Node{.kind = Node::Kind::scalar, .text = text, .place = file.node().place};
  };
  Node agents = list_node(fleet, [](const ComposeGroup&) { return map_node(); });
  std::vector<std::string_view> names;
  std::ranges::transform(fleet, std::back_inserter(names),
                         [](const ComposeGroup& group) { return std::string_view{group.name}; });
  const std::optional<Value> given = top.find("agents");
  for (const Value& group :
       given && !given->empty() ? group_values(*given) : std::vector<Value>{}) {
    if (!is_of_fleet(group, scenario)) {
      agents.items.push_back(group.node());
      continue;
    }
    const Value name = Fields{group}.need("name", names.front());
    const auto place =
        static_cast<std::size_t>(std::ranges::find(names, name.text()) - names.begin());
    if (place == names.size() || !agents.items[place].keys.empty()) {
      name.fail(place == names.size() ? fmt::format("is no robot of {}; {}", file.text(),
                                                    suggestion(name.text(), names))
                                      : "is there twice; join the two entries");
    }
    agents.items[place] = group.node();
  }
  for (std::size_t i = 0; i < fleet.size(); ++i) {
    Node& group = agents.items[i];
    if (group.keys.empty()) {
      group.place = file.node().place;
      add_entry(group, "name", scalar(fleet[i].name));
      group.items.back().quoted = true;
    }
    if (group.find("count") == nullptr) {
      add_entry(group, "count", scalar(std::to_string(fleet[i].count)));
    }
  }
  agents.place = file.node().place;
  given ? void(*root.find("agents") = std::move(agents))
        : add_entry(root, "agents", std::move(agents));
  return root;
}

void name_services(Scenario& scenario) {
  for (Group& group : scenario.groups) {
    if (!group.has_services()) {
      continue;
    }
    std::map<std::string, std::string> digests;
    for (const auto& [label, digest] : scenario.image_digests) {
      if (label == group.label() || label.starts_with(group.label() + "/")) {
        digests[label.substr(label.find('/') + 1)] = digest;
      }
    }
    for (const auto& [name, digest] : digests) {
      group.robot->services.push_back({.name = name, .digest = digest});
    }
  }
}

} // namespace covey
