#include "config/keys/networks.hpp"

#include <fmt/format.h>

#include "config/keys/agents.hpp"
#include "config/keys/radio.hpp"
#include "config/keys/time_types.hpp"
#include "config/keys/unit_types.hpp"
#include "config/keys/value_types.hpp"
#include "model/link/addresses.hpp"
#include "model/networks/network_kind.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

constexpr std::uint32_t usual_mtu = 1500;

ValueType<const NetworkKind*> network_kind_type() {
  std::vector<std::string_view> names(network_kinds().size());
  std::ranges::transform(network_kinds(), names.begin(), &NetworkKind::name);
  return {
      [names](const Value& value, ReadContext&) { return network_kinds()[value.choice(names)]; },
      [](const NetworkKind* kind) { return plain_node(kind->name()); },
      {{"enum", names}}};
}

ValueType<double> rate_or_auto_type() {
  return {
      [](const Value& value, ReadContext&) {
        const double rate = std::round(parse_rate(value.node().text).value_or(0));
        if (rate < 1 && value.node().text != "auto") {
          value.refuse("auto, or bits a second with their unit, as in 54Mbit");
        }
        return rate;
      },
      [](double rate) { return plain_node(rate == 0 ? "auto" : fmt::format("{:.0f}bit", rate)); },
      {{"type", "string"}, {"pattern", "[a-zA-Z]$"}}};
}

ValueType<double> network_setting_type(const NetworkKey& key) {
  const auto low = static_cast<std::uint32_t>(std::clamp<double>(key.low, 0, never));
  const auto high = static_cast<std::uint32_t>(std::clamp<double>(key.high, 0, never));
  switch (key.type) {
  case NetworkKey::Type::word:
    return word_index_type(key.words);
  case NetworkKey::Type::whole:
    return {[=](const Value& value, ReadContext&) { return value.count(low, high); },
            plain_node<double>, count_type(low, high).schema};
  case NetworkKey::Type::decibels:
    return decibels_type("dB", key.low, key.high);
  case NetworkKey::Type::seconds:
    return seconds_type(false);
  default:
    return rate_or_auto_type();
  }
}

ScenarioKey<NetworkSpec> network_setting_key(const NetworkKey& own, std::size_t index) {
  const ValueType<double> type = network_setting_type(own);
  return {{.name = own.name, .fallback = own.fallback, .help = own.help},
          type.schema,
          [=, &own](const Value& value, NetworkSpec& network, ReadContext& context) {
            if (own.type == NetworkKey::Type::word &&
                std::ranges::count(own.words, lower_case(value.node().text)) == 0) {
              value.refuse(own.help);
            }
            if (own.type == NetworkKey::Type::seconds && value.is_number() &&
                value.node().text != "0") {
              value.refuse(fmt::format("a time with its unit, as in {}", own.fallback));
            }
            network.settings.at(index) = type.read(value, context);
            if (network.settings.at(index) > own.high) {
              value.refuse(fmt::format("at most {:g}{}", own.high,
                                       own.type == NetworkKey::Type::seconds ? "s" : "bit"));
            }
          },
          [=, &own](const NetworkSpec& network) -> std::optional<Node> {
            if (own.needs_access_points && network.access_points.empty()) {
              return std::nullopt;
            }
            const Node node = type.write(network.settings.at(index));
            return own.type == NetworkKey::Type::seconds ? plain_node(node.text + "s") : node;
          }};
}

/// A key of a scenario's `radio`, as a key of a network.
ScenarioKey<NetworkSpec> network_radio_key(const NetworkKind::RadioKey& wanted) {
  const ScenarioKey<Radio>& inner =
      *std::ranges::find(radio_keys().keys(), wanted.name,
                         [](const ScenarioKey<Radio>& key) { return key.info.name; });
  KeyInfo info = inner.info;
  info.fallback = wanted.fallback.empty() ? info.fallback : wanted.fallback;
  return {info, inner.schema,
          [&inner](const Value& value, NetworkSpec& network, ReadContext& context) {
            inner.read(value, network.radio, context);
          },
          [&inner](const NetworkSpec& network) { return inner.write(network.radio); }};
}

void check_network(const Value& value, NetworkSpec& network, ReadContext& context) {
  follow_path_loss(value, network.radio, context);
  if (const std::string problem = network.kind->problem(network); !problem.empty()) {
    value.fail(problem);
  }
  if (!network.bridge.empty() && network.access_points.empty()) {
    value.find("bridge")->fail("is what access points are wired to, and there are none; add "
                               "access_points: [[10, 2]], or remove it");
  }
  for (const NetworkKey& key : network.kind->keys()) {
    if (const std::optional<Value> given = value.find(key.name);
        given && key.needs_access_points && network.access_points.empty()) {
      context.remarks.warnings.push_back(fmt::format("{}: {} does nothing without `access_points`",
                                                     given->node().place.str(), key.name));
    }
  }
  for (const Point place : network.access_points) {
    network.access_point_cells.push_back(
        context.scenario.scale.cell_at(place, *context.scenario.grid));
  }
  if (network.kind->info().has_medium && context.scenario.step_length() == Time{}) {
    value.fail("counts in seconds, but a step has no length here; write clock: {virtual: 100ms}");
  }
}

Section<NetworkSpec> make_network_keys(const NetworkKind& kind) {
  constexpr std::uint32_t least_mtu = 68;
  std::vector<ScenarioKey<NetworkSpec>> keys{
      key(&NetworkSpec::kind, network_kind_type(),
          {.name = "kind", .example = "wifi", .help = kind.info().help}),
      key(&NetworkSpec::mtu, count_type(least_mtu, kind.info().most_mtu),
          {.name = "mtu", .fallback = "1500", .help = "The largest IP packet, in bytes"}),
  };
  for (std::size_t index = 0; index < kind.keys().size(); ++index) {
    keys.push_back(network_setting_key(kind.keys()[index], index));
  }
  if (kind.info().has_access_points) {
    keys.push_back(key(&NetworkSpec::access_points,
                       or_empty(block_list_type(point_type(), "positions, as in [[10, 2], [50, 2]]",
                                                limits::access_points, "access points")),
                       {.name = "access_points",
                        .help = "Where they are, in metres. Without any, the network is ad hoc"}));
    keys.push_back(key(&NetworkSpec::bridge, text_type(),
                       {.name = "bridge", .help = "The wired network that they are plugged into"}));
  }
  std::ranges::transform(kind.info().radio_keys, std::back_inserter(keys), network_radio_key);
  return {std::move(keys), check_network};
}

const Section<NetworkSpec>& network_keys(const NetworkKind& kind) {
  static const auto all = [] {
    std::map<const NetworkKind*, Section<NetworkSpec>> sections;
    for (const NetworkKind* each : network_kinds()) {
      sections.emplace(each, make_network_keys(*each));
    }
    return sections;
  }();
  return all.at(&kind);
}

bool is_word_of(std::string_view name, std::string_view others, std::size_t longest) {
  return !name.empty() && name.size() <= longest &&
         std::isalpha(static_cast<unsigned char>(name[0])) != 0 &&
         std::ranges::all_of(name, [&](unsigned char letter) {
           return std::isalnum(letter) != 0 ||
                  others.find(static_cast<char>(letter)) != std::string_view::npos;
         });
}

std::vector<std::string_view> names_of_networks(const std::vector<NetworkSpec>& networks) {
  std::vector<std::string_view> names(networks.size());
  std::ranges::transform(networks, names.begin(),
                         [](const NetworkSpec& one) { return std::string_view{one.name}; });
  return names;
}

void number_subnets(const Value& value, std::vector<NetworkSpec>& networks) {
  std::uint32_t subnets = 0;
  for (NetworkSpec& network : networks) {
    network.subnet = network.bridge.empty() ? subnets++ : 0;
  }
  for (NetworkSpec& network : networks) {
    if (const std::optional<Value> bridge = value.find(network.name)->find("bridge")) {
      const NetworkSpec& wire = networks[bridge->choice(names_of_networks(networks))];
      if (wire.kind->info().is_wireless) {
        bridge->fail(
            fmt::format("names {}, which is not wired; name one with kind: wired", wire.name));
      }
      network.subnet = wire.subnet;
    }
  }
}

std::vector<NetworkSpec> read_networks(const Value& value, ReadContext& context) {
  if (!value.is_map()) {
    value.refuse("networks by their names, as in {wlan: {kind: wifi}}");
  }
  if (value.empty()) {
    value.fail("is empty; add a network, as in {wlan: {kind: wifi}}, or remove it");
  }
  std::vector<NetworkSpec> networks;
  for (const auto& [name, entry] : value.entries()) {
    if (!is_word_of(name->text, "-_", 32)) {
      name->place.fail(fmt::format("the name {} becomes a part of host names; begin it with a "
                                   "letter, and use up to 32 letters, digits, - and _",
                                   excerpt(name->text)));
    }
    if (std::ranges::count(networks, lower_case(name->text),
                           [](const NetworkSpec& other) { return lower_case(other.name); }) > 0) {
      name->place.fail(fmt::format("the name {} differs from another only in its capitals, which "
                                   "host names ignore; choose another",
                                   name->text));
    }
    if (networks.size() == limits::networks) {
      entry.fail(fmt::format("is beyond the limit of {} networks; use fewer", limits::networks));
    }
    if (!entry.is_map()) {
      entry.refuse("a network, as in {kind: wifi}");
    }
    NetworkSpec network{.id = static_cast<NetworkId>(networks.size() + 1), .name = name->text};
    if (!entry.find("kind") && !networks.empty()) {
      entry.fail(
          fmt::format("lacks \"kind\"; add it, as in kind: wifi, or take a network that exists: {}",
                      fmt::join(names_of_networks(networks), ", ")));
    }
    const NetworkKind& kind =
        *network_kind_type().read(Fields{entry}.need("kind", "wifi"), context);
    for (const auto& [key, remedy] : kind.info().lacks) {
      if (const std::optional<Value> given = entry.find(key)) {
        given->fail(fmt::format("is no key of a network of kind {}; {}", kind.name(), remedy));
      }
    }
    network_keys(kind).read(entry, network, context);
    networks.push_back(std::move(network));
  }
  number_subnets(value, networks);
  return networks;
}

Json any_network_schema() {
  Json schema;
  add_to_schema(schema, {.name = "kind", .example = "wifi", .help = "What it is made of"},
                network_kind_type().schema);
  for (const NetworkKind* kind : network_kinds()) {
    schema["allOf"].push_back(schema_for_kind(kind->name(), network_keys(*kind).schema()));
  }
  return schema;
}

std::vector<Membership> read_memberships(const Value& value, ReadContext& context) {
  constexpr std::string_view wanted = "a list of networks, as in [wlan, long], or interfaces with "
                                      "their networks, as in {wlan0: wlan}";
  std::vector<Membership> all;
  const auto add = [&](const Value& name, std::string interface) {
    const NetworkRef network = network_name_type().read(name, context);
    const std::vector<NetworkSpec>& specs = context.scenario.networks;
    for (const Membership& other : all) {
      if (other.network == network) {
        name.fail(fmt::format("lists {} again; keep one", network.name));
      }
      if (specs[other.network.id - 1U].subnet == specs[network.id - 1U].subnet) {
        name.fail(fmt::format("is {}, which a bridge joins to {}, so that they are one subnet; "
                              "keep one",
                              network.name, other.network.name));
      }
    }
    all.push_back({network, std::move(interface)});
  };
  if (value.is_map() && !value.empty()) {
    for (const auto& [name, entry] : value.entries()) {
      if (!is_word_of(name->text, "-_", 15) || name->text == "lo" || name->text == "all" ||
          name->text == "default") {
        name->place.fail(fmt::format("Linux cannot call an interface {}; take a name of up to 15 "
                                     "letters and digits, as in wlan0",
                                     excerpt(name->text)));
      }
      if (const auto names = names_of_networks(context.scenario.networks);
          std::ranges::count(names, name->text) > 0 &&
          std::ranges::count(names, entry.node().text) == 0) {
        entry.fail(fmt::format(
            "has the network first; write the interface first, as in {{wlan0: {}}}", name->text));
      }
      add(entry, name->text);
    }
    return all;
  }
  for (const Value& name :
       value.node().kind == Node::Kind::scalar ? std::vector{value} : value.items(wanted)) {
    add(name, interface_name(all.size()));
  }
  return all;
}

} // namespace

ValueType<std::vector<NetworkSpec>> networks_type() {
  return {read_networks,
          [](const std::vector<NetworkSpec>& networks) {
            Node map = map_node();
            for (const NetworkSpec& network : networks) {
              map.keys.push_back(text_node(network.name));
              map.items.push_back(network_keys(*network.kind).write(network));
            }
            return as_block(std::move(map));
          },
          {{"type", "object"},
           {"minProperties", 1},
           {"maxProperties", limits::networks},
           {"additionalProperties", any_network_schema()}}};
}

ValueType<NetworkRef> network_name_type() {
  return {[](const Value& value, ReadContext& context) {
            const std::vector<NetworkSpec>& networks = context.scenario.networks;
            if (networks.empty()) {
              value.fail("is for a scenario with `networks`, and this has none; add some, as in "
                         "networks: {wlan: {kind: wifi}}, or remove it");
            }
            const NetworkSpec& network = networks[value.choice(names_of_networks(networks))];
            return NetworkRef{network.id, network.name};
          },
          [](const NetworkRef& network) { return text_node(network.name); },
          {{"type", "string"}}};
}

ValueType<std::vector<Membership>> memberships_type() {
  const Json name = network_name_type().schema;
  return {
      read_memberships,
      [](const std::vector<Membership>& all) {
        Node map = map_node();
        for (const Membership& one : all) {
          map.keys.push_back(text_node(one.interface));
          map.items.push_back(text_node(one.network.name));
        }
        return map;
      },
      any_of_schema({name,
                     list_schema(name),
                     {{"type", "object"}, {"minProperties", 1}, {"additionalProperties", name}}})};
}

void join_networks(const Value& agents, Scenario& scenario) {
  const std::vector<Value> values = group_values(agents);
  for (std::size_t i = 0; !scenario.networks.empty() && i < values.size(); ++i) {
    Group& group = scenario.groups[i];
    if (group.networks.empty()) {
      group.networks = {{{1, scenario.networks.front().name}, interface_name(0)}};
    }
    if (!group.robot && group.networks.size() > 1) {
      values[i].find("networks")->fail("lists several, and a controller has one link; keep one");
    }
    if (group.robot && group.agents().last > Subnet::most_robots) {
      values[i].fail(fmt::format("has robots beyond agent {}, for which `networks` have no "
                                 "addresses; use fewer, or list them before the other groups",
                                 Subnet::most_robots));
    }
    for (const Membership& membership : group.networks) {
      AgentSet& members = scenario.networks[membership.network.id - 1U].members;
      if (!members.empty() && members.back().last + 1 == group.first) {
        members.back().last = group.agents().last;
      } else {
        members.push_back(group.agents());
      }
    }
  }
}

void check_networks_fit(const Value& top, const Scenario& scenario, ReadContext& context) {
  if (const std::optional<Value> radio = top.find("radio")) {
    radio->fail("has no use beside `networks`; move its keys to a network with kind: radio");
  }
  for (const NetworkSpec& network : scenario.networks) {
    const Value value = *top.find("networks")->find(network.name);
    const NetworkKind::Info& info = network.kind->info();
    check_latency_fits(value, network.radio, scenario, context.remarks);
    if (std::ranges::count(info.radio_keys, "range", &NetworkKind::RadioKey::name) > 0) {
      check_radio_fits(top, value, network.radio, scenario, context);
    }
    if (info.has_medium && start_of(scenario.max_steps, scenario.step_length()) == latest_time) {
      value.fail("works for 100 years at most; give the run a shorter `duration`");
    }
    if (value.find("mtu") && network.mtu != usual_mtu && !scenario.has_robots() &&
        !info.has_medium &&
        std::ranges::count(scenario.networks, network.name, &NetworkSpec::bridge) == 0) {
      context.remarks.warnings.push_back(
          fmt::format("{}: mtu does nothing here, where a controller's message is one frame",
                      value.find("mtu")->node().place.str()));
    }
    if (network.members.empty() &&
        std::ranges::count(scenario.networks, network.name, &NetworkSpec::bridge) == 0) {
      context.remarks.warnings.push_back(
          fmt::format("{}: no agent is on {}; give a group networks: [{}]",
                      value.node().place.str(), network.name, network.name));
    }
  }
}

} // namespace covey
