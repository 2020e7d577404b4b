#include "config/keys/faults.hpp"

#include <algorithm>
#include <list>

#include "config/keys/fault_targets.hpp"
#include "config/keys/value_types.hpp"
#include "model/faults/fault_kind.hpp"
#include "util/text.hpp"

namespace covey {

namespace {

ValueType<double> setting_type(const FaultKey& key) {
  const auto low = static_cast<std::uint32_t>(std::clamp<double>(key.low, 0, never));
  const auto high = static_cast<std::uint32_t>(std::clamp<double>(key.high, 0, never));
  switch (key.type) {
  case FaultKey::Type::chance:
    return chance_type();
  case FaultKey::Type::word:
    return {
        [&key](const Value& value, ReadContext&) {
          return static_cast<double>(value.choice(key.words));
        },
        [&key](double index) { return plain_node(key.words.at(static_cast<std::size_t>(index))); },
        {{"enum", key.words}}};
  case FaultKey::Type::whole:
  case FaultKey::Type::feature:
    return {[=, feature = key.type == FaultKey::Type::feature](const Value& value,
                                                               ReadContext& context) {
              return static_cast<double>(
                  value.whole(low, feature ? context.scenario.features.size() - 1 : high));
            },
            plain_node<double>, count_type(low, high).schema};
  default:
    return number_type(key.low, key.high);
  }
}

/// The key that a kind has declared at that index.
ScenarioKey<Fault> own_key(const FaultKey& own, std::size_t index) {
  KeyInfo info{
      .name = own.name, .example = own.example, .help = own.help, .omit_default = own.omit_default};
  if (own.type == FaultKey::Type::agent_groups) {
    return key(&Fault::groups, agent_groups_type(), info);
  }
  const ValueType<double> type = setting_type(own);
  if (own.fallback) {
    static std::list<std::string> fallbacks; // `info` only points to its text.
    info.fallback = fallbacks.emplace_back(type.write(*own.fallback).text);
  }
  return {info, type.schema,
          [=](const Value& value, Fault& fault, ReadContext& context) {
            fault.settings.at(index) = type.read(value, context);
          },
          [=](const Fault& fault) {
            const std::optional<double> value = fault.settings.at(index);
            return value ? std::optional{type.write(*value)} : std::nullopt;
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

ScenarioKey<Fault> until_key(const KeyInfo& info) {
  return {info, count_type(1, limits::steps + 1).schema,
          [](const Value& value, Fault& fault, ReadContext&) {
            fault.until = value.count(fault.from + 1, limits::steps + 1);
          },
          [](const Fault& fault) {
            return fault.until == never ? std::nullopt : std::optional{plain_node(fault.until)};
          }};
}

void check_fault(const Value& value, Fault& fault, ReadContext& /*context*/) {
  if (fault.target == FaultTarget{.one_way = true}) {
    value.find("one_way")->fail(R"(needs a sending side; add "between", "agents" or "region")");
  }
  if (const std::string_view problem = fault.kind->problem(fault); !problem.empty()) {
    value.fail(problem);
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
    keys.push_back(own_key(kind.keys()[index], index));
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
          key(&Fault::from, count_type(0, limits::steps),
              {.name = "from",
               .fallback = "0",
               .help = "The first step at which it is active",
               .omit_default = true}),
          until_key(
              {.name = "until", .help = "The first step at which it is over; by default none"}),
          key(&Fault::stream, count_type(0, limits::faults),
              {.name = "stream",
               .help = "Which random numbers it draws; by default the next for its kind"}),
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

constexpr std::array link_only_keys{"between", "one_way"};

void check_kind_applies(const Value& value, const FaultKind& kind, const Scenario& scenario) {
  if (kind.stage() == FaultStage::sensor && scenario.features.empty()) {
    value.fail(fmt::format(
        "is {}, which changes readings, and the scenario has no features; remove it", kind.name()));
  }
  if (scenario.radio.in_kernel && !kind.info().works_in_kernel) {
    std::vector<std::string> names;
    for (const FaultKind* other : fault_kinds()) {
      if (other->info().works_in_kernel) {
        names.emplace_back(other->name());
      }
    }
    value.fail(fmt::format("is {}, which radio.enforce: kernel cannot apply; it takes {}",
                           kind.name(), listed(names)));
  }
  for (const std::string_view key : link_only_keys) {
    if (const std::optional<Value> given = value.find(key); given && !kind.hits_links()) {
      given->fail(fmt::format(R"(aims at links, but {} hits agents; use "agents" or "region")",
                              kind.name()));
    }
  }
}

Fault read_any_fault(const Value& value, ReadContext& context) {
  if (!value.is_map()) {
    value.refuse("a fault, as in {kind: loss, p: 0.3}");
  }
  const FaultKind& kind = *fault_kind_type().read(Fields{value}.need("kind", "loss"), context);
  check_kind_applies(value, kind, context.scenario);
  Fault fault;
  keys_of(kind).read(value, fault, context);
  return fault;
}

} // namespace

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
    Json condition{{"required", Json::array({"kind"})}};
    condition["properties"]["kind"]["const"] = kind->name();
    cases.push_back({{"if", std::move(condition)}, {"then", std::move(keys)}});
  }
  Json schema;
  add_to_schema(schema, {.name = "kind", .example = "loss", .help = "What goes wrong"},
                fault_kind_type().schema);
  schema["allOf"] = std::move(cases);
  return schema;
}

} // namespace covey
