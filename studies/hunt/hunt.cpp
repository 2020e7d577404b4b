#include "studies/hunt/hunt.hpp"

#include "process/python_host.hpp"
#include "studies/hunt/schedule.hpp"
#include "studies/hunt/sentence.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

/// State in globals can also hide a bug, as when it outlives a crash. So a hunt that has found
/// nothing repeats its first runs without that state: a few, or more where globals do change.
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
    const std::optional<TrialResult> apart = shared ? executor.examine_apart(trial) : std::nullopt;
    if (!shared || !apart) {
      break;
    }
    if (!apart->has_course_of(*shared)) {
      return shared->globals.str();
    }
    most = shared->globals.str().empty() ? most : 20;
  }
  return std::nullopt;
}

} // namespace

HuntResult run_hunt(const Scenario& scenario, std::uint64_t most_runs, SweepOptions options,
                    const std::function<bool(const HuntProgress&)>& goes_on) {
  load_python(scenario, options.timeout);
  HuntResult hunt{plan_of(scenario)};
  const auto trial = [&](std::uint64_t index) { return draw_trial(scenario, hunt.plan, index); };
  std::optional<TrialExecutor> executor;
  options.goes_on = [&] { return goes_on({executor->stats().runs}); };
  const std::optional<TrialExecutor::Match> match =
      executor.emplace(scenario, options).first(most_runs, trial, [](const TrialResult&) {
        return true;
      });
  hunt.stats = executor->stats();
  hunt.slow_trial = executor->slow_trial();
  if (!match) {
    options.goes_on = [&] { return goes_on({.runs = hunt.stats.runs, .is_checking = true}); };
    hunt.kept_state =
        uses_python(scenario) ? find_kept_state(scenario, hunt, options) : std::nullopt;
    return hunt;
  }
  // A program that cannot even begin is no finding about the swarm.
  if (match->index == 0 && match->result.step == 0 &&
      match->result.kind == TrialResult::Kind::crash) {
    throw RunError(match->result.reason.str());
  }
  const Trial found = trial(match->index);
  hunt.stats.runs = match->index + 1;
  hunt.faults_at_first = found.faults.size();
  options.goes_on = [&] { return goes_on({hunt.stats.runs, hunt.faults_at_first}); };
  hunt.failure = shrink(scenario, found, match->result, options);
  if (hunt.failure->other_result && uses_python(scenario)) {
    hunt.kept_state = hunt.failure->other_result->globals.str();
  }
  return hunt;
}

bool has_report(const Failure& failure) {
  return !failure.result.fatal || (failure.result.step > 0 && failure.deterministic);
}

std::string failure_report(Scenario reproducer, const Failure& failure, const std::string& command,
                           const Deadlines& deadlines, std::vector<RunObserver*> observers) {
  if (failure.result.fatal) { // The run must end before it takes this process along.
    reproducer.max_steps = failure.result.step - 1;
  }
  ReplayBuffer buffer{reproducer};
  observers.push_back(&buffer);
  RunDetails details =
      details_of(run_scenario(reproducer, {.backend = Backend::direct, .deadlines = deadlines},
                              std::move(observers))
                     .result);
  if (failure.result.fatal) {
    details.outcome = name_of(Outcome::error);
    details.digest.clear();
  }
  details.reason = failure_sentence(failure, reproducer);
  details.command = command;
  return run_report(buffer, details);
}

} // namespace covey
