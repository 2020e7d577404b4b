#include "studies/hunt/hunt.hpp"

#include "process/python_host.hpp"
#include "studies/hunt/schedule.hpp"
#include "studies/hunt/work_out.hpp"
#include "util/errors.hpp"

namespace covey {

// Such state can hide a bug, as when it outlives a crash. A few runs are repeated, or more where
// globals do change.
std::optional<std::string> find_kept_state(const Scenario& scenario, const HuntResult& hunt,
                                           SweepOptions options) {
  options.goes_on = [goes_on = options.goes_on,
                     end = std::chrono::steady_clock::now() + std::chrono::seconds{10}] {
    return goes_on() && std::chrono::steady_clock::now() < end;
  };
  TrialExecutor executor{scenario, options};
  for (std::uint64_t index = 0, most = 2; index < std::min(most, hunt.stats.runs); ++index) {
    const Trial trial = draw_trial(scenario, hunt.plan, index);
    const std::optional<TrialResult> shared = executor.examine(trial);
    if (!shared) {
      break;
    }
    if (executor.find_other_course(trial, *shared)) {
      return shared->globals.str();
    }
    most = shared->globals.str().empty() ? most : 20;
  }
  return std::nullopt;
}

HuntResult run_hunt(const Scenario& scenario, SearchOptions options, const HuntListener& listener) {
  const auto& goes_on = listener.goes_on;
  load_python(scenario, options.timeout);
  const HuntPlan plan = plan_of(scenario);
  HuntResult hunt{search_for_failure(scenario, plan, options,
                                     [&](std::uint64_t runs) { return goes_on({runs}); }),
                  plan};
  if (options.ranks != nullptr && options.ranks->rank() > 0) {
    return hunt;
  }
  if (!hunt.find) {
    options.goes_on = [&] { return goes_on({.runs = hunt.stats.runs, .is_checking = true}); };
    hunt.kept_state =
        uses_python(scenario) ? find_kept_state(scenario, hunt, options) : std::nullopt;
    return hunt;
  }
  const auto& [trial, result] = *hunt.find;
  if (hunt.stats.runs == 1) {
    require_start(result);
  }
  const Failure found{trial, result};
  hunt.faults_at_first = trial.faults.size();
  listener.on_find(found, hunt.stats.runs);
  options.goes_on = [&] { return goes_on({hunt.stats.runs, &found}); };
  hunt.failure = work_out(scenario, found, options);
  if (hunt.failure->other_result && uses_python(scenario)) {
    hunt.kept_state = hunt.failure->other_result->globals.str();
  }
  return hunt;
}

} // namespace covey
