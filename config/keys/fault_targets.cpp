#include "config/keys/fault_targets.hpp"

#include <algorithm>

#include "config/keys/value_types.hpp"
#include "util/numbers.hpp"

namespace covey {

namespace {

void refuse_overlap(const Value& value, AgentSet& ranges, const Scenario& scenario) {
  std::ranges::sort(ranges);
  const auto clash = std::ranges::adjacent_find(
      ranges, [](AgentRange left, AgentRange right) { return right.first <= left.last; });
  if (clash != ranges.end()) {
    value.fail(
        fmt::format("lists {} twice; keep one", scenario.names().text(std::next(clash)->first)));
  }
}

AgentSet read_agent_set(const Value& value, const Scenario& scenario) {
  const AgentNames names = scenario.names();
  AgentSet set;
  for (const Value& item : value.is_list() ? value.items("a list of agents") : std::vector{value}) {
    set.push_back(read_agent_range(item, scenario.agent_count(), names));
  }
  refuse_overlap(value, set, scenario);
  return set;
}

Node range_node(AgentRange range) {
  return range.first == range.last ? plain_node(range.first)
                                   : plain_node(fmt::format("{}..{}", range.first, range.last));
}

ValueType<std::vector<AgentSet>> agent_sets_type() {
  return list_type(agent_set_type(), "lists of agents, as in [[1, 2], [3, 4]]");
}

const Section<Region>& disc_keys() {
  static const Section<Region> keys{
      {
          key(&Region::low, cell_type(), {.name = "center", .example = "[2, 2]", .help = "A cell"}),
          key(&Region::radius, number_type(0),
              {.name = "radius", .example = "1.5", .help = "In cells"}),
      },
      [](const Value&, Region& disc, ReadContext&) { disc.high = disc.low; }};
  return keys;
}

} // namespace

AgentRange read_agent_range(const Value& value, std::uint32_t agents, const AgentNames& names) {
  const std::string_view text = value.node().text;
  const std::size_t dots = text.find("..");
  const auto end_of = [&](std::string_view word, AgentId AgentRange::*end) -> std::uint64_t {
    return parse_whole(word).value_or(names.find(word).value_or(AgentRange{}).*end);
  };
  const std::uint64_t first = end_of(text.substr(0, dots), &AgentRange::first);
  const std::uint64_t last =
      end_of(text.substr(dots == std::string_view::npos ? 0 : dots + 2), &AgentRange::last);
  if (first < 1 || last < first || last > agents) {
    std::vector<std::string> known;
    for (const AgentNames::Group& group : names.groups()) {
      known.push_back(group.agents.first == group.agents.last
                          ? group.name
                          : fmt::format("{} ({} to {})", group.name,
                                        group.member(group.agents.first),
                                        group.member(group.agents.last)));
    }
    value.refuse(fmt::format("{1}an agent from 1 to {0}, or a range such as 1..{0}", agents,
                             known.empty() ? "" : listed(known, ", ") + ", "));
  }
  return {static_cast<AgentId>(first), static_cast<AgentId>(last)};
}

void put_names(Node& list, const AgentNames& names) {
  AgentSet set;
  for (Node& item : list.items) {
    item.kind == Node::Kind::list ? put_names(item, names)
                                  : set.push_back(read_agent_range(Value{item}, limits::agents));
  }
  if (!set.empty()) {
    list = list_node(names.words(set), [](const std::string& word) {
      return word == "null" || word == "Null" || word == "NULL" ? text_node(word)
                                                                : plain_node(word);
    });
  }
}

ValueType<AgentSet> agent_set_type() {
  const Json range = any_of_schema(
      {{{"type", "integer"}, {"minimum", 1}}, {{"type", "string"}, {"pattern", R"(^\w[\w.-]*$)"}}});
  return {[](const Value& value, ReadContext& context) {
            return read_agent_set(value, context.scenario);
          },
          [](const AgentSet& set) { return list_node(set, range_node); },
          any_of_schema({range, list_schema(range)})};
}

ValueType<std::vector<AgentSet>> two_sides_type() {
  ValueType<std::vector<AgentSet>> type = agent_sets_type();
  type.read = [read = type.read](const Value& value, ReadContext& context) {
    std::vector<AgentSet> sides = read(value, context);
    if (sides.size() != 2) {
      value.refuse("two lists of agents, as in [[1], [2, 3]]");
    }
    return sides;
  };
  type.schema = list_schema(agent_set_type().schema, 2, true);
  return type;
}

ValueType<std::vector<AgentSet>> agent_groups_type() {
  ValueType<std::vector<AgentSet>> type = agent_sets_type();
  type.read = [read = type.read](const Value& value, ReadContext& context) {
    std::vector<AgentSet> groups = read(value, context);
    AgentSet everyone;
    for (const AgentSet& group : groups) {
      everyone.insert(everyone.end(), group.begin(), group.end());
    }
    refuse_overlap(value, everyone, context.scenario);
    return groups;
  };
  return type;
}

ValueType<Region> region_type() {
  static constexpr std::string_view wanted =
      "two corners, as in [[0, 0], [2, 2]], or a disc, as in {center: [2, 2], radius: 1.5}";
  const ValueType<Region> disc = section_type(disc_keys());
  const ValueType<std::array<Cell, 2>> corners = array_type<2>(cell_type(), wanted);
  return {
      [=](const Value& value, ReadContext& context) {
        if (value.is_map()) {
          return disc.read(value, context);
        }
        if (!value.items(wanted).front().is_list()) {
          value.refuse(wanted);
        }
        const auto [a, b] = corners.read(value, context);
        return Region{{std::min(a.x, b.x), std::min(a.y, b.y)},
                      {std::max(a.x, b.x), std::max(a.y, b.y)}};
      },
      [=](const Region& region) {
        return region.radius > 0 ? disc.write(region) : corners.write({region.low, region.high});
      },
      any_of_schema({corners.schema, disc.schema})};
}

} // namespace covey
