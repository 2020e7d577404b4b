#include "studies/hunt/real_time_check.hpp"

#include "backends/backend.hpp"
#include "model/faults/fault_kind.hpp"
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

RealTimeCheck check_in_real_time(Scenario scenario, const Trial& trial,
                                 const std::string& failure_id, const Deadlines& deadlines,
                                 RunObserver& interrupts) {
  constexpr std::uint32_t tries = 5;
  for (const Fault& fault : trial.faults) {
    if (fault.needs_disk() || fault.kind->needs_virtual_time()) {
      return {.obstacle = fmt::format("its {} fault needs virtual time", fault.kind->name())};
    }
  }
  scenario.period = scenario.virtual_period;
  scenario.virtual_period.reset();
  scenario.first_date.reset();
  scenario.hunt = {};
  scenario.seed = trial.seed;
  scenario.faults = trial.faults;
  RealTimeCheck check;
  for (; check.runs < tries; ++check.runs) {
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
