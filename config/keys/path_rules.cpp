#include "config/keys/path_rules.hpp"

#include "config/keys/fault_targets.hpp"
#include "config/keys/time_types.hpp"
#include "config/keys/unit_types.hpp"
#include "config/keys/value_types.hpp"

namespace covey {
namespace {

/// A rule with nobody to judge could never fail.
void require_positions(const Value& value, const AgentSet& named, std::size_t least,
                       const Scenario& scenario) {
  std::size_t count = 0;
  for (const AgentId id :
       members_of(named.empty() ? AgentSet{{1, scenario.agent_count()}} : named)) {
    const bool has_position = scenario.group_of(id).mobility.has_positions();
    if (!has_position && !named.empty()) {
      value.fail(fmt::format(
          "names {}, which is on the grid; give its group a `mobility` in metres, or leave it out",
          scenario.names().text(id)));
    }
    count += has_position ? 1 : 0;
  }
  if (count < least && !named.empty()) {
    value.fail("names one agent, which has nobody to keep apart from; name two or more");
  }
  if (count < least) {
    value.fail(fmt::format(
        "needs {} with a `mobility` in metres, such as a `vehicle`; add that, or remove it",
        least == 1 ? "an agent" : "two agents"));
  }
}

void check_destination(const Value& value, Destination& destination, ReadContext& context) {
  require_positions(value, destination.agents, 1, context.scenario);
  if ((destination.by ? destination.by->steps : context.scenario.max_steps) <
      destination.from.steps) {
    value.find("from")->refuse(destination.by ? "no later than `by`" : "before the run's end");
  }
}

} // namespace

ValueType<SeparationRule> separation_rule_type() {
  static const Section<SeparationRule> keys{{
      key(&SeparationRule::distance, metres_type(),
          {.name = "distance", .example = "2m", .help = "No two come closer"}),
      key(&SeparationRule::agents, agent_set_type(),
          {.name = "agents", .help = "Among whom; by default all that have positions"}),
  }};
  return {[](const Value& value, ReadContext& context) {
            SeparationRule rule = value.is_map()
                                      ? section_type(keys).read(value, context)
                                      : SeparationRule{metres_type().read(value, context)};
            require_positions(value, rule.agents, 2, context.scenario);
            return rule;
          },
          [](const SeparationRule& rule) {
            return rule.agents.empty() ? plain_node(rule.distance) : keys.write(rule);
          },
          any_of_schema({metres_type().schema, keys.schema()})};
}

ValueType<std::array<Point, 2>> box_type() {
  ValueType<std::array<Point, 2>> type =
      array_type<2>(point_type(), "two opposite corners in metres, as in [[0, 0], [300, 100]]");
  type.read = [read = type.read](const Value& value, ReadContext& context) {
    require_positions(value, {}, 1, context.scenario);
    const std::array<Point, 2> corners = read(value, context);
    if (corners[0].z == 0 && corners[1].z == 0 && value.node().items[1].items.size() == 3) {
      value.fail("has no room above the ground; give a ceiling, or leave both heights out");
    }
    return corners;
  };
  return type;
}

ValueType<std::vector<Destination>> destinations_type() {
  static const Section<Destination> keys{
      {
          key(&Destination::agents, agent_set_type(),
              {.name = "agents",
               .help = "Each of which must get there; by default all that have positions"}),
          key(&Destination::position, point_type(),
              {.name = "position", .example = "[5, 50, 0]", .help = "Where, in metres"}),
          key(&Destination::within, metres_type(),
              {.name = "within", .fallback = "1", .help = "How near is enough, in metres"}),
          key(&Destination::from, duration_type(0, limits::steps),
              {.name = "from",
               .fallback = "0",
               .help = "Being there earlier does not count",
               .omit_default = true}),
          key(&Destination::by, duration_type(0, limits::steps),
              {.name = "by", .help = "By default the run's end"}),
      },
      check_destination};
  ValueType<std::vector<Destination>> type = or_empty(block_list_type(
      section_type(keys), "a list, as in [{position: [5, 50], within: 10m, by: 90s}]",
      limits::probes, "places"));
  type.schema = any_of_schema({keys.schema(), type.schema});
  type.read = [read = type.read](const Value& value, ReadContext& context) {
    return value.is_map() && !value.empty() ? std::vector{section_type(keys).read(value, context)}
                                            : read(value, context);
  };
  return type;
}

} // namespace covey
