#include "studies/hunt/schedule.hpp"

#include <algorithm>
#include <bit>

#include "model/faults/fault_kind.hpp"

namespace covey {

Step deadline_of(const Scenario& scenario) {
  Step deadline = std::min(scenario.max_steps, scenario.expect.consensus_by.value_or(never));
  for (const auto& [name, rules] : scenario.expect.vars) {
    deadline = std::min(deadline, rules.agree_by.value_or(never));
  }
  for (const ExpectedLine& line : scenario.expect.all_print) {
    deadline = std::min(deadline, line.by.value_or(never));
  }
  for (const Destination& destination : scenario.expect.reaches) {
    deadline = std::min(deadline, destination.by ? destination.by->whole_steps() : never);
  }
  for (const Probe& probe : scenario.probes) { // One that is there from the start must bear faults.
    deadline = std::min(deadline, probe.at == 0 ? never : probe.at);
  }
  return deadline;
}

HuntPlan plan_of(const Scenario& scenario) {
  // A program's timers are slow beside a step, so with a duration it gets more.
  const Step usual_until = scenario.has_robots() && !scenario.goal.on_exit ? 3000 : 200;
  HuntPlan plan = scenario.hunt;
  for (const FaultKind* kind : fault_kinds()) {
    if (scenario.hunt.kinds.empty() && kind->info().hunted_by_default &&
        (!kind->needs_virtual_time() || scenario.has_robots()) &&
        (kind->stage() != FaultStage::sensor || !scenario.features.empty()) &&
        (kind->stage() != FaultStage::position || scenario.has_steered_agents()) &&
        (kind->stage() != FaultStage::network || !kind->networks_in(scenario).empty())) {
      plan.kinds.push_back({kind});
    }
  }
  if (plan.until == 0) {
    plan.until = std::clamp<Step>(deadline_of(scenario) / 2, 1, usual_until);
    for (const Notice& rule : scenario.expect.notices) { // A fault must be able to outlast it.
      plan.until =
          std::max(plan.until, std::min(rule.within.whole_steps() / 2 * 3, deadline_of(scenario)));
    }
  }
  return plan;
}

namespace {

/// Some bugs need only a seed, so the first serve few trials: 16, 32, 64, and then 128 each.
std::uint64_t shared_seed(const Scenario& scenario, std::uint64_t index) {
  const std::uint64_t place = index + 15;
  return RandomStream{~scenario.seed, place < 128 ? std::bit_floor(place) : place / 128 * 128}
      .word();
}

} // namespace

// A run with every kind at once is so badly broken that subtle bugs never show, so most runs get
// few kinds.
Trial draw_trial(const Scenario& scenario, const HuntPlan& plan, std::uint64_t index) {
  Trial trial{scenario.seed, scenario.faults};
  if (index == 0) {
    return trial;
  }
  RandomStream random{scenario.seed, index};
  FaultGenerator generator{scenario, plan.until, random};
  trial.seed = random.word();
  auto left = static_cast<std::uint32_t>(plan.kinds.size());
  std::uint32_t wanted = random.scale(left);
  for (const HuntedKind& kind : plan.kinds) {
    if (random.between(1, left--) <= wanted) {
      --wanted;
      for (std::uint32_t count = random.scale(3); count > 0 && trial.faults.size() < limits::faults;
           --count) {
        // Settings that are each within their bounds may not go together.
        if (Fault fault = generator.draw(kind); fault.kind->problem(fault).empty()) {
          trial.faults.push_back(std::move(fault));
        }
      }
    }
  }
  if (scenario.has_robots() && trial.faults.size() > scenario.faults.size()) {
    trial.seed = shared_seed(scenario, index);
  }
  return trial;
}

double round_chance(double p) { return std::round(p * 100) / 100; }

} // namespace covey
