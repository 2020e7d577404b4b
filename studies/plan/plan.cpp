#include "studies/plan/plan.hpp"

#include <fmt/core.h>

#include "util/errors.hpp"

namespace covey {

std::optional<std::uint32_t> PlanResult::answer() const {
  return !sizes.empty() && sizes.back().evidence.finding == Evidence::Finding::enough
             ? std::optional{sizes.back().agents}
             : std::nullopt;
}

PlanResult find_smallest_swarm(const PlanRequest& request, SweepOptions options,
                               const std::function<bool(std::uint64_t)>& goes_on) {
  PlanResult plan;
  for (std::uint64_t size = request.least; size <= request.most && !plan.answer() && !plan.broke();
       ++size) {
    std::vector<std::string> settings = request.overrides;
    const std::string& setting =
        settings.emplace_back(fmt::format("{}={}", request.size_key, size));
    Scenario scenario;
    try {
      scenario = load_scenario(request.path, settings).scenario;
    } catch (const InputError& error) { // As when a fault names an agent that this swarm lacks.
      plan.skipped.push_back(fmt::format("{} gives: {}", setting, error.what()));
      continue;
    }
    scenario.seed = request.seed;
    scenario.max_steps = request.within;
    options.goes_on = [&] { return goes_on(size); };
    std::optional<Evidence> evidence = try_size(scenario, request.goal, options);
    if (!evidence) {
      plan.interrupted = true;
      return plan;
    }
    plan.sizes.push_back({scenario.agent_count(), setting, std::move(*evidence)});
  }
  if (plan.sizes.empty()) {
    throw InputError(fmt::format("no size from {} to {} fits the scenario: {}", request.least,
                                 request.most, plan.skipped.back()));
  }
  return plan;
}

} // namespace covey
