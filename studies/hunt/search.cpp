#include "studies/hunt/search.hpp"

#include "model/controllers/registry.hpp"
#include "studies/hunt/schedule.hpp"
#include "studies/hunt/trial_pool.hpp"
#include <algorithm>

namespace covey {

std::string_view why_blind(const Scenario& scenario) {
  constexpr std::uint32_t most_agents = 100;
  const auto is_built_in = [](const Group& group) {
    const ControllerType* type = find_controller(group.controller);
    return type != nullptr && type->built_in;
  };
  if (std::ranges::all_of(scenario.groups, is_built_in)) {
    return "the built-in controllers have only one kind of message";
  }
  return scenario.agent_count() > most_agents ? "it has more than 100 agents" : "";
}

void require_start(const TrialResult& first_run) {
  if (first_run.step == 0 && first_run.kind == TrialResult::Kind::crash) {
    throw RunError(first_run.reason.str());
  }
}

SearchResult search_for_failure(const Scenario& scenario, const HuntPlan& plan,
                                const SearchOptions& options,
                                const std::function<bool(std::uint64_t runs)>& goes_on) {
  std::optional<Guide> guide;
  if (options.aims_in(scenario)) {
    guide.emplace(scenario, plan);
  }
  TrialPool pool{scenario, plan, options, guide.has_value(), goes_on};
  const auto is_unknown = [&](const TrialResult& failure) {
    return std::ranges::count(plan.known, failure.id.str()) == 0;
  };
  SearchResult result;
  for (std::uint64_t first = 0, count = 0; first < options.most_runs; first += count) {
    // Small rounds learn soonest, and large ones keep more cores busy.
    count = std::min(guide              ? std::clamp<std::uint64_t>(first / 8 * 2, 2, 1024)
                     : pool.ranks() > 1 ? std::clamp<std::uint64_t>(first, pool.ranks(), 1 << 16)
                                        : options.most_runs,
                     options.most_runs - first);
    const std::vector<Trial> chosen = guide ? guide->choose(first, count) : std::vector<Trial>{};
    const auto trial = [&](std::uint64_t offset) {
      return guide ? chosen[offset] : draw_trial(scenario, plan, first + offset);
    };
    const TrialPool::Batch batch = pool.run(count, trial, is_unknown);
    for (std::uint64_t offset = 0; offset < batch.sightings.size(); ++offset) {
      guide->learn(first + offset, chosen[offset], batch.sightings[offset]);
    }
    result.stats = pool.stats();
    if (guide) {
      guide->note_start_up(result.stats.start_up_calls);
    }
    if (const std::optional<std::uint64_t> slow = pool.slow_trial()) {
      result.slow_trial = first + *slow;
    }
    if (!batch.failures.empty()) {
      result.find = {trial(batch.failures[0].index), batch.failures[0].result};
      result.stats.runs = first + batch.failures[0].index + 1;
    }
    if (batch.was_stopped || result.find) {
      break;
    }
  }
  result.reach = guide ? std::optional{guide->reach()} : std::nullopt;
  return result;
}

} // namespace covey
