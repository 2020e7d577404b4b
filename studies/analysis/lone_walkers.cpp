#include "studies/analysis/lone_walkers.hpp"

#include <algorithm>

#include "model/world/invariant_checker.hpp"

namespace covey {
namespace {

/// Agents that are alike: their start's state, or -1 for a drawn one, and their chance of starting
/// unsettled.
using Walkers = std::map<std::pair<Eigen::Index, double>, std::uint32_t>;

bool one_reading_settles(const Scenario& scenario) {
  return scenario.features.size() == 1 && scenario.features.front().noise == 0 &&
         std::ranges::all_of(scenario.groups, [&](const Group& group) {
           const auto blank = [](const std::vector<double>& state) { return state.front() == 0; };
           return group.controller == "consensus"
                      ? group.params.at("gain").number() == 1
                      : group.controller == "gossip" &&
                            std::ranges::all_of(group.states, [&](const auto& state) {
                              return blank(state) || !unsettled_feature(scenario, state);
                            });
         });
}

/// None if an agent may start outside `cells`.
std::optional<Walkers> sort_walkers(const Scenario& scenario,
                                    const std::vector<std::uint32_t>& cells) {
  const double truth = scenario.features.front().value;
  const double drawn_unsettled = 1 - (std::clamp(truth + scenario.goal.epsilon, 0.0, 1.0) -
                                      std::clamp(truth - scenario.goal.epsilon, 0.0, 1.0));
  Walkers walkers;
  for (const Group& group : scenario.groups) {
    if (group.starts.empty() && *scenario.start_pool != cells) {
      return std::nullopt;
    }
    for (std::uint32_t member = 0; member < group.count; ++member) {
      Eigen::Index start = -1;
      if (!group.starts.empty()) {
        const std::uint32_t cell = scenario.grid->index(group.starts[member % group.starts.size()]);
        if (!std::ranges::binary_search(cells, cell)) {
          return std::nullopt;
        }
        start = std::ranges::lower_bound(cells, cell) - cells.begin();
      }
      const bool drawn = group.states.empty();
      const bool unsettled =
          !drawn && unsettled_feature(scenario, group.states[member % group.states.size()]);
      ++walkers[{start, drawn ? drawn_unsettled : static_cast<double>(unsettled)}];
    }
  }
  return walkers;
}

} // namespace

std::optional<Spread> time_without_links(const Scenario& scenario, const Chain& walk,
                                         const std::vector<std::uint32_t>& cells,
                                         const Chain::Target& feature, double longest,
                                         std::string& why_not) {
  const std::optional<Walkers> walkers = sort_walkers(scenario, cells);
  if (!walkers || !one_reading_settles(scenario)) {
    why_not = "it needs one region, one feature without noise, and gossip or a gain of 1";
    return std::nullopt;
  }
  constexpr double most_work = 1e9;
  const double step_work =
      static_cast<double>(walk.links().nonZeros()) + 50.0 * static_cast<double>(walkers->size());
  // The chance of no reading falls by a factor of e in about `longest` steps.
  if (30 * longest * step_work > most_work) {
    why_not = "its series is too long on this map; sweep with --set radio.link_drop=1 instead";
    return std::nullopt;
  }
  const Chain::Vector free = walk.outside(feature);
  const Chain::Vector share = free.cwiseQuotient(walk.successors());
  // By start: the chance of no reading before the step. A reading settles an agent a step later.
  Chain::Vector unread = Chain::Vector::Ones(walk.states());
  Chain::Vector around(walk.states());
  double mean = 0;
  double mean_square = 0;
  for (std::uint64_t step = 0;; ++step) {
    const double from_anywhere = unread.mean();
    double log_all_settled = 0;
    for (const auto& [kind, count] : *walkers) {
      const auto [start, unsettled] = kind;
      const double chance = unsettled * (start < 0 ? from_anywhere : unread[start]);
      log_all_settled += count * std::log1p(-std::min(chance, 1.0));
    }
    const double goes_on = -std::expm1(log_all_settled);
    if (goes_on < 1e-13) {
      return Spread{mean, std::sqrt(std::max(mean_square - mean * mean, 0.0))};
    }
    mean += goes_on;
    mean_square += static_cast<double>(2 * step + 1) * goes_on;
    around.noalias() = walk.links().transpose() * unread;
    unread = share.cwiseProduct(around);
  }
}

} // namespace covey
