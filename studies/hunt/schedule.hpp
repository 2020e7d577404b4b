#pragma once

#include "studies/hunt/trial_executor.hpp"

namespace covey {

/// The step by which a swarm must have agreed, or the run ends.
Step deadline_of(const Scenario& scenario);

/// The scenario's `hunt`, with the defaults filled in.
HuntPlan plan_of(const Scenario& scenario);

/// Trial 0 is the scenario as it is. Each later one has another seed, and adds faults that are over
/// by `plan.until`. With robots, several in a row share a seed, and so their start-up. It depends
/// on the scenario's seed and on `index` alone.
Trial draw_trial(const Scenario& scenario, const HuntPlan& plan, std::uint64_t index);

/// To two digits, so that a scenario shows it briefly.
double round_chance(double p);

} // namespace covey
