#include "studies/hunt/real_time_check.hpp"

#include "backends/backend.hpp"
#include "model/faults/fault_kind.hpp"
#include "studies/hunt/schedule.hpp"
#include "studies/hunt/work_out.hpp"
#include "util/text.hpp"
#include <fmt/format.h>

namespace covey {

std::string RealTimeCheck::text() const {
  return obstacle.empty()
             ? fmt::format("it showed in {} of {} in real time", showed, counted(runs, "run"))
             : "it was not run in real time, since " + obstacle;
}

void require_programs_to_confirm(const Scenario& scenario) {
  if (!scenario.has_robots()) {
    throw InputError("--confirm repeats unmodified programs in real time, and no group has a "
                     "`command`; remove it");
  }
}

namespace {

// Shrinking ends an outage at the very frame that it must outlast, and real time moves that frame.
// A fault that is aimed at one moment would only lose its aim.
std::vector<Fault> lengthened(const Failure& failure, Time slack, Step until, Time step) {
  std::vector<Fault> faults = failure.trial.faults;
  for (std::size_t index = 0; index < failure.effects.size() && slack > Time{}; ++index) {
    const FaultEffect& effect = failure.effects[index];
    Fault fault = effect.as_run;
    const Time from = effect.first_hit.value_or(fault.from).time(step);
    const Trigger end = effect.last_hit.value_or(fault.until);
    const Time latest = start_of(until - std::min(until, fault.kind->longest_hold(fault)), step);
    if (fault.pinned || end.step == never || end.time(step) >= latest ||
        (fault.p == 1 && end.time(step) - from < std::chrono::seconds{1})) {
      continue;
    }
    fault.when.reset();
    fault.length.reset();
    fault.nth.reset();
    fault.step_length = step;
    fault.set_times(from, std::min(end.time(step) + slack, latest));
    faults[index] = fault;
  }
  return faults;
}

} // namespace

RealTimeCheck check_in_real_time(Scenario scenario, const Trial& trial,
                                 const std::string& failure_id, const Deadlines& deadlines,
                                 RunObserver& interrupts) {
  using namespace std::chrono_literals;
  constexpr std::array slacks{0s, 0s, 2s, 4s, 8s};
  for (const Fault& fault : trial.faults) {
    if (fault.needs_disk() || fault.kind->needs_virtual_time()) {
      return {.obstacle = fmt::format("its {} fault needs virtual time", fault.kind->name())};
    }
  }
  const Failure failure = look_into(scenario, trial, {}).value_or(Failure{trial});
  const Step until = plan_of(scenario).until;
  scenario.period = scenario.virtual_period;
  scenario.virtual_period.reset();
  scenario.first_date.reset();
  scenario.hunt = {};
  scenario.seed = trial.seed;
  RealTimeCheck check;
  for (; check.runs < slacks.size(); ++check.runs) {
    scenario.faults = lengthened(failure, slacks.at(check.runs), until, scenario.step_length());
    const Result result = run_scenario(scenario, {.deadlines = deadlines}, {&interrupts}).result;
    const TrialResult end = trial_result_of(result.verdict, result.steps, scenario.names());
    if (end.kind == TrialResult::Kind::broken) {
      check.obstacle = check.runs == 0 ? "the run broke: " + result.verdict.reason : "";
      break;
    }
    check.showed += end.id.str() == failure_id ? 1 : 0;
  }
  return check;
}

} // namespace covey
