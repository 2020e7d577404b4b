#include "config/keys/agents.hpp"

#include <fmt/core.h>

#include "config/keys/world.hpp"
#include "model/limits.hpp"

namespace covey {
namespace {

Fields group_fields(const Value& group) {
  return group.fields({"count", "controller", "params", "image", "command", "start", "state"});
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

std::vector<Cell> read_starts(const Value& value, std::uint32_t count, const Grid& grid) {
  if (value.is_list() && !value.empty() && value.node().items[0].kind != Node::Kind::list) {
    return {read_open_cell(value, grid)};
  }
  std::vector<Cell> cells;
  for (const Value& item : one_or_each(value, count, "cell")) {
    cells.push_back(read_open_cell(item, grid));
  }
  return cells;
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

Group read_group(const Value& value, std::uint32_t count, std::uint32_t swarm, const Origin& origin,
                 const Scenario& scenario) {
  const Fields fields = group_fields(value);
  Group group{.count = count};
  read_container(fields, scenario.radio.in_kernel, group);
  const std::optional<double> initial_state =
      scenario.radio.in_kernel ? std::optional{0.0}
                               : read_controller(fields, swarm, origin, group).initial_state;
  if (const std::optional<Value> start = fields["start"]) {
    group.starts = read_starts(*start, count, *scenario.grid);
  }
  if (const std::optional<Value> state = fields["state"]) {
    for (const Value& item :
         state->is_list() ? one_or_each(*state, count, "state") : std::vector{*state}) {
      group.states.push_back(read_state(item, scenario.features.size()));
    }
  } else if (initial_state) {
    group.states.emplace_back(scenario.features.size(), *initial_state);
  }
  return group;
}

} // namespace

std::vector<Value> group_values(const Value& agents) {
  return agents.is_list() ? agents.items("a group, or a list of groups") : std::vector{agents};
}

void read_agents(const Value& agents, const Origin& origin, Scenario& scenario) {
  const std::vector<Value> groups = group_values(agents);
  std::vector<std::uint32_t> counts;
  std::uint32_t swarm = 0;
  for (const Value& group : groups) {
    swarm += counts.emplace_back(group_fields(group).need("count", "5").count(1, limits::agents));
    if (swarm > limits::agents) {
      group.fail(
          fmt::format("takes the swarm past the limit of {} agents; use fewer", limits::agents));
    }
  }
  for (std::size_t i = 0; i < groups.size(); ++i) {
    scenario.groups.push_back(read_group(groups[i], counts[i], swarm, origin, scenario));
  }
}

} // namespace covey
