#include "config/keys/faults.hpp"

#include <algorithm>
#include <array>
#include <map>

#include <fmt/core.h>

#include "config/keys/world.hpp"
#include "model/limits.hpp"
#include "util/numbers.hpp"

namespace covey {
namespace {

const std::array<FaultSyntax, fault_kind_count>& syntaxes() {
  static const std::array<FaultSyntax, fault_kind_count> all{{
      {FaultKind::crash, {}, {"state"}},
      {FaultKind::pause, {}, {}},
      {FaultKind::false_positive, {"p"}, {"value", "feature"}},
      {FaultKind::sensor_miss, {"p"}, {"feature"}},
      {FaultKind::sensor_stuck, {"value"}, {"feature"}},
      {FaultKind::liar, {"value"}, {}},
      {FaultKind::link_drop, {"p"}, {}},
      {FaultKind::partition, {}, {"groups"}},
      {FaultKind::jam, {"region"}, {}},
      {FaultKind::loss, {"p"}, {}},
      {FaultKind::burst_loss, {"p", "length"}, {"bad_loss", "good_loss"}},
      {FaultKind::duplicate, {"p"}, {}},
      {FaultKind::bandwidth, {"bytes"}, {"queue"}},
      {FaultKind::delay, {"steps"}, {"jitter"}},
      {FaultKind::reorder, {"p"}, {"steps"}},
      {FaultKind::corrupt, {"p"}, {}},
  }};
  return all;
}

std::string_view example_for(std::string_view key) {
  static const std::map<std::string_view, std::string_view> examples{
      {"p", "0.3"},    {"value", "0.5"}, {"region", "[[0, 0], [2, 2]]"},
      {"length", "4"}, {"bytes", "16"},  {"steps", "2"}};
  return examples.at(key);
}

void refuse_overlap(const Value& value, AgentSet& ranges) {
  std::ranges::sort(ranges);
  const auto clash = std::ranges::adjacent_find(
      ranges, [](AgentRange left, AgentRange right) { return right.first <= left.last; });
  if (clash != ranges.end()) {
    value.fail(fmt::format("lists agent {} twice; keep one", std::next(clash)->first));
  }
}

AgentSet read_agent_set(const Value& value, std::uint32_t agents) {
  AgentSet set;
  for (const Value& item : value.is_list() ? value.items("a list of agents") : std::vector{value}) {
    set.push_back(read_agent_range(item, agents));
  }
  refuse_overlap(value, set);
  return set;
}

std::vector<AgentSet> read_agent_sets(const Value& value, std::uint32_t agents) {
  std::vector<AgentSet> sets;
  for (const Value& item : value.items("lists of agents, as in [[1, 2], [3, 4]]")) {
    sets.push_back(read_agent_set(item, agents));
  }
  return sets;
}

Region read_region(const Value& value, const Grid& grid) {
  if (value.is_map()) {
    const Fields fields = value.fields({"center", "radius"});
    const Cell center = read_cell(fields.need("center", "[2, 2]"), grid);
    return {center, center, fields.need("radius", "1.5").number(0)};
  }
  constexpr std::string_view wanted =
      "two corners, as in [[0, 0], [2, 2]], or a disc, as in {center: [2, 2], radius: 1.5}";
  const std::vector<Value> corners = value.items(wanted);
  if (corners.size() != 2 || !corners[0].is_list()) {
    value.refuse(wanted);
  }
  const Cell a = read_cell(corners[0], grid);
  const Cell b = read_cell(corners[1], grid);
  return {{std::min(a.x, b.x), std::min(a.y, b.y)}, {std::max(a.x, b.x), std::max(a.y, b.y)}};
}

FaultTarget read_target(const Fields& fields, FaultKind kind, const Scenario& scenario) {
  for (const std::string_view key : {"between", "one_way"}) {
    if (const std::optional<Value> value = fields[key]; value && kind < FaultKind::liar) {
      value->fail(fmt::format(R"(aims at links, but {} hits agents; use "agents" or "region")",
                              name_of(kind)));
    }
  }
  FaultTarget target;
  if (const std::optional<Value> agents = fields["agents"]) {
    target.agents = read_agent_set(*agents, scenario.agent_count());
  }
  if (const std::optional<Value> between = fields["between"]) {
    target.between = read_agent_sets(*between, scenario.agent_count());
    if (target.between.size() != 2) {
      between->refuse("two lists of agents, as in [[1], [2, 3]]");
    }
  }
  if (const std::optional<Value> region = fields["region"]) {
    target.region = read_region(*region, *scenario.grid);
  }
  if (const std::optional<Value> one_way = fields["one_way"]) {
    target.one_way = one_way->flag();
    if (target.one_way && target == FaultTarget{.one_way = true}) {
      one_way->fail(R"(needs a sending side; add "between", "agents" or "region")");
    }
  }
  return target;
}

void read_settings(const Fields& fields, const Scenario& scenario, Fault& fault) {
  const auto read = [&](std::string_view key, auto& setting, auto reader) {
    if (const std::optional<Value> value = fields[key]) {
      setting = reader(*value);
    }
  };
  const auto chance = [](const Value& value) { return value.chance(); };
  const auto count = [](std::uint32_t low, std::uint32_t high) {
    return [=](const Value& value) { return value.count(low, high); };
  };
  constexpr std::uint32_t most_bytes = 1'000'000'000;
  constexpr std::uint32_t default_queue = 1024;

  fault.steps = fault.kind == FaultKind::reorder ? 2 : 0;
  fault.queue = fault.kind == FaultKind::bandwidth ? default_queue : 0;
  read("from", fault.from, count(0, limits::steps));
  read("until", fault.until, count(fault.from + 1, limits::steps + 1));
  read("stream", fault.stream, count(0, limits::faults));
  read("p", fault.p, chance);
  read("length", fault.length,
       [&](const Value& value) { return value.number(1, limits::burst_steps); });
  read("bad_loss", fault.bad_loss, chance);
  read("good_loss", fault.good_loss, chance);
  read("steps", fault.steps, count(fault.steps, limits::delay_steps));
  read("jitter", fault.jitter, count(0, limits::delay_steps));
  read("bytes", fault.bytes, count(1, most_bytes));
  read("queue", fault.queue, count(0, most_bytes));
  read("state", fault.keep_state, [](const Value& value) {
    return value.choice({"lost", "kept"}) == 1;
  });
  read("value", fault.value, [](const Value& value) { return value.number(); });
  read("feature", fault.feature,
       count(0, static_cast<std::uint32_t>(scenario.features.size() - 1)));
  read("groups", fault.groups, [&](const Value& value) {
    std::vector<AgentSet> groups = read_agent_sets(value, scenario.agent_count());
    AgentSet everyone;
    for (const AgentSet& group : groups) {
      everyone.insert(everyone.end(), group.begin(), group.end());
    }
    refuse_overlap(value, everyone);
    return groups;
  });
}

FaultKind read_kind(const Value& value) {
  if (!value.is_map()) {
    value.refuse("a fault, as in {kind: loss, p: 0.3}");
  }
  return read_fault_kind(Fields{value}.need("kind", "loss"));
}

} // namespace

FaultKind read_fault_kind(const Value& value) {
  std::vector<std::string_view> names;
  for (const FaultSyntax& syntax : syntaxes()) {
    names.push_back(name_of(syntax.kind));
  }
  return syntaxes().at(value.choice(names)).kind;
}

AgentRange read_agent_range(const Value& value, std::uint32_t agents) {
  const std::string_view text = value.node().text;
  const std::size_t dots = text.find("..");
  const std::uint64_t first = parse_whole(text.substr(0, dots)).value_or(0);
  const std::uint64_t last =
      dots == std::string_view::npos ? first : parse_whole(text.substr(dots + 2)).value_or(0);
  if (first < 1 || last < first || last > agents) {
    value.refuse(fmt::format("an agent from 1 to {0}, or a range such as 1..{0}", agents));
  }
  return {static_cast<AgentId>(first), static_cast<AgentId>(last)};
}

bool FaultSyntax::takes(std::string_view key) const {
  return std::ranges::count(required, key) + std::ranges::count(optional, key) > 0;
}

const FaultSyntax& syntax_of(FaultKind kind) {
  return syntaxes().at(static_cast<std::size_t>(kind) - 1);
}

Fault read_fault(const Value& value, const Scenario& scenario) {
  Fault fault{.kind = read_kind(value)};
  const bool only_drops = fault.kind >= FaultKind::link_drop && fault.kind <= FaultKind::loss;
  if (scenario.radio.in_kernel &&
      (fault.kind == FaultKind::pause || (fault.kind >= FaultKind::liar && !only_drops))) {
    value.fail(
        fmt::format("is {}, which radio.enforce: kernel cannot apply; it takes crash, link_drop, "
                    "partition, jam, loss and sensor faults",
                    name_of(fault.kind)));
  }
  const FaultSyntax& syntax = syntax_of(fault.kind);
  std::vector<std::string_view> keys = syntax.optional;
  for (const std::string_view key :
       {"kind", "p", "from", "until", "agents", "between", "one_way", "region", "stream"}) {
    if (!syntax.takes(key)) {
      keys.push_back(key);
    }
  }
  keys.insert(keys.begin(), syntax.required.begin(), syntax.required.end());
  const Fields fields = value.fields(keys);
  for (const std::string_view key : syntax.required) {
    fields.need(key, example_for(key));
  }
  fault.target = read_target(fields, fault.kind, scenario);
  read_settings(fields, scenario, fault);
  if (fault.kind == FaultKind::partition && fault.target == FaultTarget{}) {
    fields.need("groups", "[[1, 2], [3, 4, 5]]");
  }
  if (fault.kind == FaultKind::burst_loss && !fault.has_bursts()) {
    value.fail("alternates at every step and has no bursts; lower p or raise length");
  }
  return fault;
}

} // namespace covey
