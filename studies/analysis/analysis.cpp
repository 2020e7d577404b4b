#include "studies/analysis/analysis.hpp"

#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "model/world/contacts.hpp"
#include "studies/analysis/chain.hpp"
#include "studies/analysis/lone_walkers.hpp"

namespace covey {
namespace {

std::vector<std::uint32_t> home_cells(const Scenario& scenario, const Regions& regions) {
  std::vector<std::uint32_t> sizes(regions.count + 1);
  for (const std::uint32_t region : regions.of_cell) {
    ++sizes[region];
  }
  const std::uint32_t home = std::ranges::max(starting_regions(scenario, regions), {},
                                              [&](std::uint32_t region) { return sizes[region]; });
  std::vector<std::uint32_t> cells;
  for (std::uint32_t cell = 0; cell < regions.of_cell.size(); ++cell) {
    if (regions.of_cell[cell] == home) {
      cells.push_back(cell);
    }
  }
  return cells;
}

Chain chain_of(const Chain& walk, std::uint32_t agents) {
  Chain all = walk;
  for (std::uint32_t count = 1; count < agents && walk.states() > 1; ++count) {
    all = Chain{all, walk};
  }
  return all;
}

class Analyst {
public:
  Analyst(const Scenario& scenario, Analysis& analysis)
      : scenario_(scenario), analysis_(analysis), walk_(*scenario.grid, analysis.cells) {}

  void describe_walk() {
    analysis_.transitions = static_cast<std::uint64_t>(walk_.links().nonZeros());
    analysis_.period = walk_.structure().period;
    const Chain::Vector stationary = walk_.stationary();
    analysis_.stationary = {stationary.begin(), stationary.end()};
    analysis_.reaching.resize(scenario_.features.size());
    if (analysis_.cells.size() > most_solved_cells) {
      analysis_.left_out.push_back(
          fmt::format("the spectral gap and the times to reach features: the limit is {} cells",
                      most_solved_cells));
      return;
    }
    analysis_.spectral_gap = walk_.spectral_gap();
    for (std::size_t feature = 0; feature < scenario_.features.size(); ++feature) {
      reach(feature);
    }
    if (analysis_.reaching.front()) {
      std::string why_not;
      analysis_.without_links =
          time_without_links(scenario_, walk_, analysis_.cells, on(scenario_.features[0]),
                             std::ranges::max(analysis_.reaching[0]->by_cell), why_not);
      if (!analysis_.without_links) {
        analysis_.left_out.push_back("the consensus time without links: " + why_not);
      }
    }
  }

  void describe_meeting() {
    if (const std::optional<std::string> why = too_large(analysis_, 2)) {
      analysis_.left_out.push_back("the time for two agents to meet: " + *why);
      return;
    }
    analysis_.meeting = chain_of(walk_, 2)
                            .mean_time_to([&](Eigen::Index state) { return any_contact(state, 2); })
                            .mean();
  }

  void describe_composite() {
    const std::uint32_t agents = scenario_.agent_count();
    if (const std::optional<std::string> why = too_large(analysis_, agents)) {
      analysis_.left_out.push_back("the composite chain: " + *why);
      return;
    }
    const Chain all = chain_of(walk_, agents);
    const auto [irreducible, period] = all.structure();
    const Chain::Vector apart =
        all.outside([&](Eigen::Index state) { return any_contact(state, agents); });
    Composite composite{static_cast<std::uint64_t>(all.states()),
                        static_cast<std::uint64_t>(all.links().nonZeros()), irreducible, period,
                        all.stationary().dot(Chain::Vector::Ones(all.states()) - apart)};
    const Chain::Target found = [&](Eigen::Index state) {
      return std::ranges::any_of(cells_in(state, agents), [&](Cell cell) {
        return std::ranges::any_of(scenario_.features, [&](const Feature& feature) {
          return std::ranges::binary_search(feature.cells, cell);
        });
      });
    };
    if (all.outside(found).minCoeff() == 0) {
      composite.first_find = all.mean_time_to(found).mean();
    }
    analysis_.composite = composite;
  }

private:
  Cell cell_of(Eigen::Index state) const {
    return scenario_.grid->cell_at(analysis_.cells[static_cast<std::size_t>(state)]);
  }

  Chain::Target on(const Feature& feature) const {
    return [&](Eigen::Index state) {
      return std::ranges::binary_search(feature.cells, cell_of(state));
    };
  }

  std::vector<Cell> cells_in(Eigen::Index state, std::uint32_t agents) const {
    std::vector<Cell> cells;
    for (; cells.size() < agents; state /= walk_.states()) {
      cells.push_back(cell_of(state % walk_.states()));
    }
    return cells;
  }

  bool any_contact(Eigen::Index state, std::uint32_t agents) const {
    const std::vector<Cell> cells = cells_in(state, agents);
    for (auto one = cells.begin(); one != cells.end(); ++one) {
      if (std::any_of(cells.begin(), one,
                      [&](Cell other) { return in_contact(scenario_, *one, other); })) {
        return true;
      }
    }
    return false;
  }

  void reach(std::size_t feature) {
    const Chain::Target target = on(scenario_.features[feature]);
    if (walk_.outside(target).minCoeff() > 0) {
      analysis_.left_out.push_back(
          fmt::format("the time to reach feature {}: it lies in another region", feature));
      return;
    }
    const auto [mean, mean_square] = walk_.time_to(target);
    const double variance = mean_square.mean() - mean.mean() * mean.mean();
    analysis_.reaching[feature] = {{mean.mean(), std::sqrt(std::max(variance, 0.0))},
                                   {mean.begin(), mean.end()}};
  }

  const Scenario& scenario_;
  Analysis& analysis_;
  Chain walk_;
};

} // namespace

std::vector<std::uint32_t> starting_regions(const Scenario& scenario, const Regions& regions) {
  std::set<std::uint32_t> found;
  for (const Group& group : scenario.groups) {
    for (const Cell cell : group.starts) {
      found.insert(regions.of_cell[scenario.grid->index(cell)]);
    }
    for (std::size_t i = 0; group.starts.empty() && i < scenario.start_pool->size(); ++i) {
      found.insert(regions.of_cell[(*scenario.start_pool)[i]]);
    }
  }
  return {found.begin(), found.end()};
}

Analysis analyze(const Scenario& scenario) {
  const Regions regions{*scenario.grid};
  Analysis analysis{.regions = regions.count, .cells = home_cells(scenario, regions)};
  Analyst analyst{scenario, analysis};
  analyst.describe_walk();
  analyst.describe_meeting();
  analyst.describe_composite();
  return analysis;
}

std::optional<std::string> too_large(const Analysis& analysis, std::uint32_t agents) {
  if (std::pow(static_cast<double>(analysis.transitions), agents) <= most_transitions) {
    return std::nullopt;
  }
  return fmt::format("{0} agents have {1}^{0} states and {2}^{0} transitions, and the limit is {3} "
                     "transitions",
                     agents, analysis.cells.size(), analysis.transitions, most_transitions);
}

void each_transition(const Scenario& scenario, const Analysis& analysis, std::uint32_t agents,
                     const std::function<void(std::int64_t, std::int64_t, double)>& take) {
  const Chain chain = chain_of({*scenario.grid, analysis.cells}, agents);
  for (Eigen::Index from = 0; from < chain.states(); ++from) {
    for (Chain::Matrix::InnerIterator to{chain.links(), from}; to; ++to) {
      take(from, to.row(), 1 / chain.successors()[from]);
    }
  }
}

} // namespace covey
