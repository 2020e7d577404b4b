#include "config/keys/faults.hpp"

#include <algorithm>
#include <list>

#include "config/keys/fault_events.hpp"
#include "config/keys/fault_targets.hpp"
#include "config/keys/networks.hpp"
#include "config/keys/time_types.hpp"
#include "config/keys/unit_types.hpp"
#include "config/keys/value_types.hpp"
#include "model/faults/fault_kind.hpp"
#include "model/faults/stages.hpp"
#include "util/durations.hpp"
#include "util/text.hpp"
#include "util/units.hpp"

namespace covey {

namespace {

ValueType<double> setting_type(const FaultKey& key) {
  const auto low = static_cast<std::uint32_t>(std::clamp<double>(key.low, 0, never));
  const auto high = static_cast<std::uint32_t>(std::clamp<double>(key.high, 0, never));
  switch (key.type) {
  case FaultKey::Type::chance:
    return chance_type();
  case FaultKey::Type::word:
    return word_index_type(key.words);
  case FaultKey::Type::whole:
  case FaultKey::Type::feature:
    return {[=, feature = key.type == FaultKey::Type::feature](const Value& value,
                                                               ReadContext& context) {
              return static_cast<double>(
                  value.whole(low, feature ? context.scenario.features.size() - 1 : high));
            },
            plain_node<double>, count_type(low, high).schema};
  default:
    return key.unit == FaultKey::Unit::metres ? length_type(key.low, key.high)
                                              : number_type(key.low, key.high);
  }
}

/// A setting in its other unit, if it is given so.
std::optional<double> read_in_unit(const FaultKey& key, const Value& value, Fault& fault,
                                   const Scenario& scenario) {
  if (key.unit == FaultKey::Unit::bytes && !value.is_number()) {
    const std::optional<double> bytes = parse_size(value.node().text);
    return bytes && key.admits(*bytes) ? std::optional{std::round(*bytes)} : std::nullopt;
  }
  if (key.unit == FaultKey::Unit::bytes_per_step) {
    const std::optional<double> bits = parse_rate(value.node().text);
    const double bytes =
        bits ? std::round(*bits / 8 * in_seconds(need_step_length(value, scenario))) : key.low;
    if (bytes < key.low || bytes > key.high) {
      value.fail(fmt::format("comes to {} bytes a step, and must be from {} to {}", bytes, key.low,
                             key.high));
    }
    return bits ? std::optional{bytes} : std::nullopt;
  }
  const std::optional<Duration> time = key.unit == FaultKey::Unit::steps
                                           ? read_time(value, scenario, key.high, key.low < 0)
                                           : std::nullopt;
  if (!time) {
    return std::nullopt;
  }
  if (!key.admits(time->steps)) {
    value.refuse("at least " + time_text(time_of(key.low, scenario.step_length())) +
                 ", or the steps shorter");
  }
  fault.step_length = scenario.step_length();
  return time->steps;
}

/// One key for the settings from that index on.
ScenarioKey<Fault> vector_key(const FaultKey& own, std::size_t index) {
  return {{.name = own.name, .help = own.help},
          point_type().schema,
          [=, &own](const Value& value, Fault& fault, ReadContext& context) {
            for (std::size_t at = index;
                 const double part : xyz_of(point_type().read(value, context))) {
              if (!own.admits(part)) {
                value.refuse(fmt::format("up to {:g} m either way", own.high));
              }
              fault.settings.at(at++) = part;
            }
          },
          [=](const Fault& fault) {
            const auto part = [&](std::size_t axis) { return fault[FaultSetting{index + axis}]; };
            return point_type().write({part(0), part(1), part(2)});
          }};
}

/// The key that a kind has declared at that index, under its own name or its `other` one.
ScenarioKey<Fault> own_key(const FaultKey& own, std::size_t index, bool other) {
  KeyInfo info{.name = other ? own.other_name : own.name,
               .example = own.other_name.empty() ? own.example : "",
               .help = !other                              ? own.help
                       : own.unit == FaultKey::Unit::steps ? "The same as a time, as in 30ms"
                                                           : "The same as a rate, as in 1Mbit",
               .omit_default = own.omit_default};
  if (own.type == FaultKey::Type::agent_groups) {
    return key(&Fault::groups, agent_groups_type(), info);
  }
  const ValueType<double> type = setting_type(own);
  if (own.fallback && !other) {
    static std::list<std::string> fallbacks; // `info` only points to its text.
    info.fallback = fallbacks.emplace_back(type.write(*own.fallback).text);
  }
  return {info, own.unit == FaultKey::Unit::none ? type.schema : or_with_unit(type.schema),
          [=, &own](const Value& value, Fault& fault, ReadContext& context) {
            const std::optional<double> converted =
                read_in_unit(own, value, fault, context.scenario);
            if (!converted && other && own.unit == FaultKey::Unit::bytes_per_step) {
              value.refuse("a rate with its unit, as in 500kbit or 1Mbit");
            }
            fault.settings.at(index) = converted ? *converted : type.read(value, context);
          },
          [=, &own](const Fault& fault) -> std::optional<Node> {
            const std::optional<double> value = fault.settings.at(index);
            const bool as_time = own.unit == FaultKey::Unit::steps && fault.step_length != Time{};
            if (!value || other != (as_time && !own.other_name.empty())) {
              return std::nullopt;
            }
            return as_time ? plain_node(time_text(time_of(*value, fault.step_length)))
                           : type.write(*value);
          }};
}

/// A key of a fault's target, as a key of the fault.
ScenarioKey<Fault> target_key(const ScenarioKey<FaultTarget>& inner) {
  return {inner.info, inner.schema,
          [read = inner.read](const Value& value, Fault& fault, ReadContext& context) {
            read(value, fault.target, context);
          },
          [write = inner.write](const Fault& fault) { return write(fault.target); }};
}

/// `from`, or with `is_end`, `until`.
ScenarioKey<Fault> window_key(bool is_end, const KeyInfo& info) {
  const auto trigger = is_end ? &Fault::until : &Fault::from;
  const Step high = limits::steps + (is_end ? 1 : 0);
  return {info, duration_type(is_end ? 1 : 0, high).schema,
          [=](const Value& value, Fault& fault, ReadContext& context) {
            const std::optional<Duration> time = read_time(value, context.scenario, high);
            if (time) {
              fault.step_length = context.scenario.step_length();
              fault.*trigger = Trigger::at(*time->time, fault.step_length);
            } else {
              const Step least =
                  is_end ? fault.from.step + (fault.from.early == Time{} ? 1 : 0) : 0;
              fault.*trigger = {value.count(least, high)};
              if ((fault.*trigger).step > 0 && context.scenario.has_robots()) {
                warn_of_bare_steps(value, (fault.*trigger).step, context);
              }
            }
            if (fault.has_no_window()) {
              value.refuse("later than `from`");
            }
          },
          [=](const Fault& fault) -> std::optional<Node> {
            const Trigger& when = fault.*trigger;
            if (when.step == (is_end ? never : 0)) {
              return std::nullopt;
            }
            return fault.step_length == Time{}
                       ? plain_node(when.step)
                       : plain_node(time_text(when.time(fault.step_length)));
          }};
}

void check_network_fault(const Value& value, const Fault& fault, ReadContext& context) {
  const Scenario& scenario = context.scenario;
  const auto& kind = kind_as<NetworkFault>(fault);
  if (!fault.network.empty() && !kind.suits(scenario, scenario.networks[fault.network.id - 1U])) {
    value.find("network")->fail(fmt::format("is {}, and {} needs one with {}; name another",
                                            fault.network.name, kind.name(), kind.needs()));
  }
  if (const AgentSet& agents = fault.target.agents;
      !fault.network.empty() && !agents.empty() &&
      std::ranges::none_of(members_of(agents), [&](AgentId id) {
        return has_agent(scenario.networks[fault.network.id - 1U].members, id);
      })) {
    context.remarks.warnings.push_back(
        fmt::format("{}: none of this fault's agents is on {}, so it does nothing",
                    value.node().place.str(), fault.network.name));
  }
  if (const std::string problem = kind.problem_in(scenario, fault); !problem.empty()) {
    value.fail(problem);
  }
}

void check_fault(const Value& value, Fault& fault, ReadContext& context) {
  for (const FaultKey& key : fault.kind->keys()) {
    Fields{value}.exclude(key.name, key.other_name);
    if (!key.example.empty() && !value.find(key.other_name)) {
      Fields{value}.need(key.name, key.example);
    }
  }
  if (fault.target == FaultTarget{.one_way = true}) {
    value.find("one_way")->fail(R"(needs a sending side; add "between", "agents" or "region")");
  }
  if (const std::string_view problem = fault.kind->problem(fault); !problem.empty()) {
    value.fail(problem);
  }
  if (fault.kind->stage() == FaultStage::network) {
    check_network_fault(value, fault, context);
  }
  constexpr std::size_t whole_frame = 1514;
  if (const auto most = fault.kind->largest_message(fault);
      most && *most < whole_frame && context.scenario.has_robots()) {
    context.remarks.warnings.push_back(
        fmt::format("{}: this drops every frame above {} bytes; for whole ones, raise its `queue`",
                    value.node().place.str(), *most));
  }
}

Section<Fault> make_keys_of(const FaultKind& kind) {
  const bool needs_p = kind.info().needs_p;
  std::vector<ScenarioKey<Fault>> keys{
      key(&Fault::kind, fault_kind_type(),
          {.name = "kind", .example = "loss", .help = kind.info().help}),
      key(&Fault::p, chance_type(),
          {.name = "p",
           .fallback = needs_p ? "" : "1",
           .example = needs_p ? "0.3" : "",
           .help = "The chance that it hits",
           .omit_default = true}),
  };
  for (std::size_t index = 0; index < kind.keys().size(); ++index) {
    if (kind.keys()[index].type == FaultKey::Type::vector) {
      keys.push_back(vector_key(kind.keys()[index], index));
    } else if (kind.keys()[index].part_of.empty()) {
      keys.push_back(own_key(kind.keys()[index], index, false));
    }
    if (!kind.keys()[index].other_name.empty()) {
      keys.push_back(own_key(kind.keys()[index], index, true));
    }
  }
  keys.insert(
      keys.end(),
      {
          target_key(key(
              &FaultTarget::agents, agent_set_type(),
              {.name = "agents", .help = "Whom it hits, as in [1, 4..9]. For a link, either end"})),
          target_key(key(
              &FaultTarget::between, two_sides_type(),
              {.name = "between", .help = "For links: two lists of agents, as in [[1], [2, 3]]"})),
          target_key(key(&FaultTarget::region, region_type(),
                         {.name = "region",
                          .example = kind.info().needs_region ? "[[0, 0], [2, 2]]" : "",
                          .help = "Where it hits: two corners, or a disc"})),
          target_key(key(&FaultTarget::one_way, flag_type(),
                         {.name = "one_way",
                          .fallback = "false",
                          .help = "For links: only the messages from the first list of `between`, "
                                  "or from `agents` or `region`",
                          .omit_default = true})),
          window_key(false, {.name = "from",
                             .fallback = "0",
                             .help = "The first step at which it is active",
                             .omit_default = true}),
          window_key(true, {.name = "until",
                            .help = "The first step at which it is over; by default none"}),
          key(&Fault::stream, count_type(0, limits::faults),
              {.name = "stream",
               .help = "Which random numbers it draws; by default the next for its kind"}),
      });
  if (kind.takes_network()) {
    keys.push_back(
        key(&Fault::network, network_name_type(),
            {.name = "network", .help = "The one network that it acts on; by default all"}));
  }
  std::ranges::move(event_keys(kind), std::back_inserter(keys));
  keys.push_back(key(&Fault::pinned, flag_type(),
                     {.name = "pinned",
                      .fallback = "false",
                      .help = "It is part of the site, so a hunt never shrinks it",
                      .omit_default = true}));
  std::erase_if(keys, [&](const ScenarioKey<Fault>& one) {
    return kind.info().has_no_target && (one.info.name == "agents" || one.info.name == "region" ||
                                         one.info.name == "between" || one.info.name == "one_way");
  });
  return {std::move(keys), check_fault};
}

const Section<Fault>& keys_of(const FaultKind& kind) {
  static const std::vector<Section<Fault>> all = [] {
    std::vector<Section<Fault>> sections;
    for (const FaultKind* each : fault_kinds()) {
      sections.push_back(make_keys_of(*each));
    }
    return sections;
  }();
  return all[kind.order()];
}

constexpr std::array link_only_keys{"between", "one_way", "match", "nth"};

void refuse_link_keys(const Value& value, const FaultKind& kind) {
  for (const std::string_view key : link_only_keys) {
    if (const std::optional<Value> given = value.find(key); given && !kind.hits_links()) {
      given->fail(fmt::format(
          "aims at links, but {} {}", kind.name(),
          key == "match" || key == "nth" ? R"(hits none; to begin it at an event, use "when")"
          : kind.info().has_no_target    ? "hits none; remove it"
                                         : R"(hits agents; use "agents" or "region")"));
    }
  }
}

Fault read_any_fault(const Value& value, ReadContext& context) {
  if (!value.is_map()) {
    value.refuse("a fault, as in {kind: loss, p: 0.3}");
  }
  const FaultKind& kind = *fault_kind_type().read(Fields{value}.need("kind", "loss"), context);
  check_kind_applies(value, kind, context.scenario);
  refuse_link_keys(value, kind);
  Fault fault = kind.make();
  keys_of(kind).read(value, fault, context);
  return fault;
}

} // namespace

void check_kind_applies(const Value& value, const FaultKind& kind, const Scenario& scenario) {
  if (kind.stage() == FaultStage::sensor && scenario.features.empty()) {
    value.fail(fmt::format(
        "is {}, which changes readings, and the scenario has no features; remove it", kind.name()));
  }
  if (kind.needs_virtual_time() && !(scenario.has_robots() && scenario.virtual_period)) {
    value.fail(fmt::format("is {}, which is for unmodified programs in virtual time; remove it",
                           kind.name()));
  }
  if (kind.stage() == FaultStage::position && !scenario.has_positions()) {
    value.fail(fmt::format(
        "is {}, which is for agents with a `mobility` in metres; give a group one, or remove it",
        kind.name()));
  }
  if (kind.stage() == FaultStage::forge && scenario.has_only_robots()) {
    value.fail(
        fmt::format("is {}, which changes controllers' values, and frames have none; use corrupt",
                    kind.name()));
  }
  if (kind.stage() == FaultStage::network && kind.networks_in(scenario).empty()) {
    value.fail(
        fmt::format("is {}, which needs `networks`, and one of them with {}; add one, or remove it",
                    kind.name(), static_cast<const NetworkFault&>(kind).needs()));
  }
}

ValueType<const FaultKind*> fault_kind_type() {
  std::vector<std::string_view> names(fault_kinds().size());
  std::ranges::transform(fault_kinds(), names.begin(), &FaultKind::name);
  return {[names](const Value& value, ReadContext&) { return fault_kinds()[value.choice(names)]; },
          [](const FaultKind* kind) { return plain_node(kind->name()); },
          {{"enum", names}}};
}

ValueType<Fault> fault_type() {
  return {read_any_fault, [](const Fault& fault) { return keys_of(*fault.kind).write(fault); },
          json_object("$ref", "#/definitions/fault")};
}

Json any_fault_schema() {
  Json cases;
  for (const FaultKind* kind : fault_kinds()) {
    Json keys = keys_of(*kind).schema();
    for (const char* key : link_only_keys) {
      if (!kind->hits_links()) {
        keys["properties"].erase(key);
      }
    }
    for (const FaultKey& key : kind->keys()) {
      if (!key.other_name.empty() && !key.example.empty()) {
        keys["oneOf"] = {{{"required", Json::array({key.name})}},
                         {{"required", Json::array({key.other_name})}}};
      }
    }
    cases.push_back(schema_for_kind(kind->name(), std::move(keys)));
  }
  Json schema;
  add_to_schema(schema, {.name = "kind", .example = "loss", .help = "What goes wrong"},
                fault_kind_type().schema);
  schema["allOf"] = std::move(cases);
  return schema;
}

} // namespace covey
