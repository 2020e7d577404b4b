#include "studies/analysis/theorem.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "studies/analysis/analysis.hpp"

namespace covey {
namespace {

/// The most agents that can all be in contact at once.
std::uint32_t largest_crowd(const Scenario& scenario) {
  const std::uint32_t agents = scenario.agent_count();
  return scenario.radio.range < 1 && scenario.networks.empty()
             ? std::min(agents, scenario.capacity.value_or(agents))
             : agents;
}

/// Above it, an update can be more than an average.
double safe_alpha(const Scenario& scenario) { return 1.0 / (largest_crowd(scenario) - 1); }

bool all_features_in(const Scenario& scenario, const Regions& regions, std::uint32_t region) {
  return std::ranges::all_of(scenario.features, [&](const Feature& feature) {
    return std::ranges::any_of(feature.cells, [&](Cell cell) {
      return regions.of_cell[scenario.grid->index(cell)] == region;
    });
  });
}

} // namespace

std::vector<std::string> broken_assumptions(const Scenario& scenario) {
  std::vector<std::string> broken;
  const auto assume = [&](bool holds, const std::string& otherwise) {
    if (!holds && std::ranges::count(broken, otherwise) == 0) {
      broken.push_back(otherwise);
    }
  };
  for (const Group& group : scenario.groups) {
    assume(group.controller == "consensus", "some agents do not run `consensus`");
    if (group.controller == "consensus") {
      const double alpha = group.params.at("alpha").number();
      assume(
          alpha > 0 && alpha <= safe_alpha(scenario),
          fmt::format("alpha is {}, not above 0 and at most {:.4g}", alpha, safe_alpha(scenario)));
      assume(group.params.at("gain").number() == 1, "gain is not 1");
      assume(!group.params.at("stop_when_settled").flag(), "settled agents stop walking");
    }
  }
  const Regions regions{*scenario.grid};
  const std::vector<std::uint32_t> starts = starting_regions(scenario, regions);
  assume(starts.size() == 1, "agents start in regions that no walk connects");
  assume(all_features_in(scenario, regions, starts.front()), "a feature is out of reach");
  assume(std::ranges::all_of(scenario.features, [](const Feature& f) { return f.noise == 0; }),
         "readings have noise");
  assume(!scenario.capacity || *scenario.capacity >= scenario.agent_count(),
         "world.capacity makes the walks depend on each other");
  const Radio& radio = scenario.radio;
  assume(scenario.networks.empty(), "agents talk over `networks`");
  assume(radio.range < 1, "agents talk beyond their own cell");
  assume(radio.link_drop == 0 && radio.loss == 0 && !radio.path_loss && !radio.channel,
         "the radio loses messages");
  assume(std::ranges::all_of(scenario.faults, &Fault::inert), "faults are injected");
  assume(!radio.latency || radio.latency->steps == 0, "messages take time");
  assume(scenario.all_walk(),
         scenario.has_positions() ? "agents follow paths" : "agents stand still");
  assume(!scenario.period, "it runs in real time");
  return broken;
}

std::vector<std::string> stability_warnings(const Scenario& scenario) {
  std::vector<std::string> warnings;
  const std::uint32_t crowd = largest_crowd(scenario);
  for (std::size_t index = 0; index < scenario.groups.size(); ++index) {
    const Group& group = scenario.groups[index];
    if (group.controller != "consensus") {
      continue;
    }
    const std::string whose = scenario.groups.size() > 1 ? fmt::format("group {}'s ", index) : "";
    // Among m agents in contact, a step multiplies their differences by 1 - alpha m.
    const double alpha = group.params.at("alpha").number();
    if (crowd > 1 && alpha >= 2.0 / crowd) {
      warnings.push_back(fmt::format(
          "{}alpha {} is too large to be stable: when {} or more agents are in contact, their "
          "differences do not shrink; keep it below {:.4g}",
          whose, alpha, std::max(std::ceil(2 / alpha), 2.0), safe_alpha(scenario)));
    } else if (alpha > safe_alpha(scenario)) {
      warnings.push_back(fmt::format(
          "{}alpha {} is too large to be sure of stability: in a crowd, an update overshoots what "
          "was heard; keep it below {:.4g}",
          whose, alpha, safe_alpha(scenario)));
    } else if (alpha < 0) {
      warnings.push_back(
          fmt::format("{}alpha {} pushes states apart; make it positive", whose, alpha));
    }
    if (const double gain = group.params.at("gain").number(); gain <= 0 || gain >= 2) {
      warnings.push_back(
          fmt::format("{}gain {} brings a state no closer to its reading; keep it between 0 and 2",
                      whose, gain));
    }
  }
  return warnings;
}

} // namespace covey
