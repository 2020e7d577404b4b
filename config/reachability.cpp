#include "config/reachability.hpp"

#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "config/keys/agents.hpp"
#include "model/controllers/registry.hpp"
#include "model/faults/fault_kind.hpp"

namespace covey {
namespace {

/// Which features each region holds.
class Reach {
public:
  explicit Reach(const Scenario& scenario)
      : grid_(*scenario.grid), regions_(grid_), features_(regions_.count + 1) {
    for (std::size_t feature = 0; feature < scenario.features.size(); ++feature) {
      all_ |= 1ULL << feature;
      for (const Cell cell : scenario.features[feature].cells) {
        features_[regions_.of_cell[grid_.index(cell)]] |= 1ULL << feature;
      }
    }
  }

  std::uint32_t regions() const { return regions_.count; }
  bool any_from(std::uint32_t cell) const { return features_[regions_.of_cell[cell]] != 0; }
  bool all_from(std::uint32_t cell) const { return features_[regions_.of_cell[cell]] == all_; }
  bool all_from_somewhere() const { return std::ranges::count(features_, all_) > 0; }

private:
  const Grid& grid_;
  Regions regions_;
  std::vector<std::uint64_t> features_;
  std::uint64_t all_ = 0;
};

std::vector<std::uint32_t> start_pool(const Grid& grid, const Reach& reach) {
  const bool needs_all = reach.all_from_somewhere();
  std::vector<std::uint32_t> pool;
  for (std::uint32_t cell = 0; cell < grid.size(); ++cell) {
    if (grid.is_open(grid.cell_at(cell)) &&
        (needs_all ? reach.all_from(cell) : reach.any_from(cell))) {
      pool.push_back(cell);
    }
  }
  return pool;
}

void check_room(const Value& agents, const Scenario& scenario, std::uint32_t capacity) {
  const std::vector<std::uint32_t>& pool = *scenario.start_pool;
  std::map<Cell, std::uint32_t> taken;
  std::uint64_t needed = 0;
  for (const Group& group : scenario.groups) {
    needed += group.starts.empty() ? group.count : 0;
    for (std::uint32_t i = 0; i < group.count && !group.starts.empty(); ++i) {
      const Cell cell = group.starts[i % group.starts.size()];
      needed += std::ranges::binary_search(pool, scenario.grid->index(cell)) ? 1U : 0U;
      if (++taken[cell] > capacity) {
        agents.fail(fmt::format("start more than world.capacity ({}) on [{}, {}]; spread them out",
                                capacity, cell.x, cell.y));
      }
    }
  }
  if (needed > pool.size() * capacity) {
    agents.fail(fmt::format("need {} places, but {} cells of capacity {} have {}; use fewer agents "
                            "or more room",
                            needed, pool.size(), capacity, pool.size() * capacity));
  }
}

void check_group(const Value& value, const Group& group, const Scenario& scenario,
                 const Reach& reach, std::vector<std::string>& notes) {
  const auto stranded = std::ranges::find_if(
      group.starts, [&](Cell cell) { return !reach.all_from(scenario.grid->index(cell)); });
  if (group.starts.empty() ? reach.all_from_somewhere() : stranded == group.starts.end()) {
    return;
  }
  const Value place = value.find("start").value_or(value);
  const std::string problem =
      group.starts.empty()
          ? "cannot reach every feature from any start, since walls keep the features apart"
          : fmt::format("puts an agent on [{}, {}], from where walls keep it from a feature",
                        stranded->x, stranded->y);
  // The closest cells of two regions are diagonal neighbours.
  const bool can_be_told =
      !scenario.networks.empty() || scenario.radio.range * scenario.radio.range >= 2;
  const ControllerType* type = find_controller(group.controller);
  const bool may_not_need_to = type == nullptr || !type->built_in || value.find("state") ||
                               std::ranges::any_of(scenario.faults, [](const Fault& fault) {
                                 return fault.kind->info().may_bypass_walls;
                               });
  if (!can_be_told && !may_not_need_to) {
    place.fail(problem + ", and the radio does not reach across, so the run can never succeed; "
                         "move it, raise radio.range, or set goal.kind to none");
  }
  notes.push_back(fmt::format("{}: {} {}", place.node().place.str(), place.name(), problem));
}

} // namespace

void plan_starts(const Value& agents, Scenario& scenario, std::vector<std::string>& notes) {
  const Grid& grid = *scenario.grid;
  const Reach reach{scenario};
  scenario.start_pool = std::make_shared<const std::vector<std::uint32_t>>(start_pool(grid, reach));
  const bool draws_starts =
      std::ranges::any_of(scenario.groups, [](const Group& group) { return group.starts.empty(); });
  if (draws_starts && scenario.start_pool->size() < grid.open_cells()) {
    notes.push_back(fmt::format("the map is in {} regions; agents start only on the {} of {} open "
                                "cells from which they can reach a feature",
                                reach.regions(), scenario.start_pool->size(), grid.open_cells()));
  }
  if (scenario.capacity) {
    check_room(agents, scenario, *scenario.capacity);
  }
  const std::vector<Value> groups = group_values(agents);
  for (std::size_t i = 0; i < groups.size() && scenario.goal.consensus; ++i) {
    if (!scenario.groups[i].mobility.tracks) {
      check_group(groups[i], scenario.groups[i], scenario, reach, notes);
    }
  }
}

} // namespace covey
