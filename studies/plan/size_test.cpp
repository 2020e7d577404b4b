#include "studies/plan/size_test.hpp"

namespace covey {
namespace {

constexpr std::uint64_t first_look = 100;

} // namespace

int PlanGoal::looks() const {
  int count = 1;
  for (std::uint64_t runs = first_look; runs < most_runs; runs *= 2) {
    ++count;
  }
  return count;
}

bool PlanGoal::can_be_shown() const {
  return chance_bounds(most_runs, most_runs, plan_risk / looks()).low >= confidence;
}

std::optional<Evidence> try_size(const Scenario& scenario, const PlanGoal& goal,
                                 const SweepOptions& options) {
  Study study{.variants = {{{}, scenario}}, .first_seed = scenario.seed};
  Evidence evidence;
  while (evidence.finding == Evidence::Finding::too_close && study.runs < goal.most_runs) {
    const std::uint64_t done = study.runs;
    study.runs = std::min(std::max(2 * done, first_look), goal.most_runs);
    run_sweep(study, {{0, done, study.runs - done}}, options,
              [&](const BatchResult& made) { evidence.tally.add(study.first_seed, made); });
    if (evidence.tally.count(Outcome::error) > 0) {
      break;
    }
    if (evidence.tally.runs() < study.runs) {
      return std::nullopt;
    }
    // Each look is another chance to be misled, so they share the risk.
    evidence.chance = chance_bounds(evidence.in_time(), study.runs, plan_risk / goal.looks());
    if (evidence.chance.low >= goal.confidence) {
      evidence.finding = Evidence::Finding::enough;
    } else if (evidence.chance.high < goal.confidence) {
      evidence.finding = Evidence::Finding::not_enough;
    }
  }
  return evidence;
}

} // namespace covey
