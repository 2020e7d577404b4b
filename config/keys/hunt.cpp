#include "config/keys/hunt.hpp"

#include <set>

#include "config/keys/failure_note.hpp"
#include "config/keys/faults.hpp"
#include "config/keys/time_types.hpp"
#include "config/keys/value_types.hpp"
#include "model/faults/fault_kind.hpp"

namespace covey {

namespace {

constexpr std::string_view wanted_kinds =
    "a list of fault kinds, as in [loss, {kind: delay, steps: [1, 3]}]";

bool is_target_key(std::string_view key) {
  return key == "agents" || key == "between" || key == "region" || key == "one_way" ||
         key == "groups";
}

/// One end of [low, high] or low..high, or the value itself.
Node end_of(const Value& value, bool high) {
  Node end = value.node();
  if (value.is_list()) {
    if (end.items.size() != 2) {
      value.refuse("one value, or a lowest and a highest, as in [1, 3]");
    }
    return high ? end.items.back() : end.items.front();
  }
  if (const std::size_t dots = end.text.find(".."); dots != std::string::npos) {
    end.text = high ? end.text.substr(dots + 2) : end.text.substr(0, dots);
  }
  return end;
}

/// The fault that has every key at one end of its bounds. The usual reader checks it, so the keys
/// that the hunt will draw get stand-ins.
Fault fault_at_end(const Value& entry, const FaultKind& kind, bool high, ReadContext& context) {
  Node fault = entry.node();
  fault.items.clear();
  bool has_target = false;
  for (const auto& [key, value] : entry.entries()) {
    if (key->text == "stream" || key->text == "nth" || key->text == "when" ||
        key->text == "pinned") {
      value.fail("is for a hunt to choose; remove it");
    }
    has_target = has_target || is_target_key(key->text);
    const auto own = std::ranges::find(kind.keys(), key->text, &FaultKey::name);
    const bool is_vector = own != kind.keys().end() && own->type == FaultKey::Type::vector;
    fault.items.push_back(is_target_key(key->text) || is_vector || key->text == "match"
                              ? value.node()
                              : end_of(value, high));
  }
  const auto stand_in = [&](std::string_view key, std::string_view yaml) {
    if (!yaml.empty() && fault.find(key) == nullptr) {
      add_entry(fault, key, parse_yaml_argument(yaml, "a default"));
    }
  };
  stand_in("p", "0.5");
  for (const FaultKey& key : kind.keys()) {
    stand_in(key.name, fault.find(key.other_name) == nullptr ? key.example : "");
  }
  stand_in("region", has_target || !(kind.info().needs_region || kind.info().needs_target)
                         ? ""
                         : "[[0, 0], [0, 0]]");
  return fault_type().read(Value{fault, entry.name()}, context);
}

HuntedKind read_hunted_kind(const Value& entry, ReadContext& context) {
  HuntedKind hunted{fault_kind_type().read(
      entry.is_map() ? Fields{entry}.need("kind", "crash") : entry, context)};
  if (hunted.kind->stage() == FaultStage::sensor && context.scenario.features.empty()) {
    entry.fail("changes readings, and the scenario has no features; remove it");
  }
  if (hunted.kind->stage() == FaultStage::clock && !context.scenario.has_robots()) {
    entry.fail("is for unmodified programs, and no group has a `command`; remove it");
  }
  if (hunted.kind->info().cuts_power || hunted.kind->stage() == FaultStage::threads ||
      hunted.kind->stage() == FaultStage::network || hunted.kind->stage() == FaultStage::position) {
    check_kind_applies(entry, *hunted.kind, context.scenario);
  }
  if (!entry.is_map()) {
    return hunted;
  }
  const Fault low = fault_at_end(entry, *hunted.kind, false, context);
  const Fault high = fault_at_end(entry, *hunted.kind, true, context);
  const auto bounds = [&](std::string_view key, double a, double b) {
    return entry.find(key) ? std::optional{HuntedKind::Bounds{std::min(a, b), std::max(a, b)}}
                           : std::nullopt;
  };
  hunted.network = low.network;
  hunted.p = bounds("p", low.p, high.p);
  hunted.from = bounds("from", low.from.step, high.from.step);
  hunted.until = bounds("until", low.until.step, high.until.step);
  hunted.length = bounds("for", low.until.step - low.from.step, high.until.step - high.from.step);
  hunted.match = low.match;
  for (std::size_t i = 0; i < hunted.kind->keys().size(); ++i) {
    const FaultKey& key = hunted.kind->keys()[i];
    const auto setting = [&](const Fault& fault) {
      const double value = fault.settings.at(i).value_or(0);
      return key.type == FaultKey::Type::whole ? std::max(std::ceil(value), key.low) : value;
    };
    if (!is_target_key(key.name)) {
      hunted.settings.at(i) = bounds(!key.part_of.empty()   ? key.part_of
                                     : entry.find(key.name) ? key.name
                                                            : key.other_name,
                                     setting(low), setting(high));
    }
  }
  if (std::ranges::any_of(entry.node().keys, is_target_key, &Node::text)) {
    hunted.target = low.target;
    hunted.groups = low.groups;
  }
  return hunted;
}

ValueType<std::string> failure_id_type() {
  return {[](const Value& value, ReadContext&) {
            const std::string& id = value.node().text;
            if (!is_failure_id(id)) {
              value.refuse("a failure's ID, which has 8 letters and digits, as in c3fa1c2d");
            }
            return id;
          },
          plain_node<std::string>,
          {{"type", "string"}}};
}

void refuse_repeated_kinds(const Value& value, HuntPlan& plan, ReadContext& /*context*/) {
  std::set<std::string> seen;
  for (const Value& entry :
       plan.kinds.empty() ? std::vector<Value>{} : value.find("kinds")->items(wanted_kinds)) {
    if (!entry.is_map() && !seen.insert(entry.text()).second) {
      entry.fail(fmt::format("lists {} again; keep one", entry.text()));
    }
  }
}

} // namespace

const Section<HuntPlan>& hunt_keys() {
  static const ValueType<HuntedKind> hunted{
      read_hunted_kind, nullptr,
      any_of_schema(
          {fault_kind_type().schema, {{"type", "object"}, {"required", Json::array({"kind"})}}})};
  static const Section<HuntPlan> keys{
      {
          key(&HuntPlan::kinds, list_type(hunted, wanted_kinds),
              {.name = "kinds",
               .help = "The fault kinds to try, by default those that alter no value. A map pins "
                       "or bounds a kind's keys"}),
          key(&HuntPlan::until, steps_type(1, limits::steps),
              {.name = "until",
               .help =
                   "The step by which its faults are over; by default half the run, up to 200"}),
          key(&HuntPlan::known,
              or_empty(list_type(failure_id_type(), "a list of failures' IDs, as in [c3fa1c2d]")),
              {.name = "known",
               .help = "The IDs of failures that do not count against a hunt's exit status"}),
      },
      refuse_repeated_kinds};
  return keys;
}

} // namespace covey
