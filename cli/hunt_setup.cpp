#include "cli/hunt_setup.hpp"

#include "backends/backend.hpp"
#include "cli/interrupts.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "cli/ranks.hpp"
#include "cli/snapshot_options.hpp"
#include "config/overrides.hpp"
#include "config/yaml/value.hpp"
#include "studies/hunt/real_time_check.hpp"
#include "studies/hunt/schedule.hpp"
#include "studies/hunt/sentence.hpp"
#include "studies/sweep/ranks.hpp"
#include "studies/trial_runner.hpp"
#include "util/durations.hpp"
#include "util/text.hpp"

namespace covey {

HuntedScenario::HuntedScenario(const Arguments& arguments, std::string_view command)
    : scenario(scenario_from(arguments).scenario), root(scenario_root(arguments)) {
  require_direct(scenario, command);
  if (arguments.has("confirm")) {
    require_programs_to_confirm(scenario);
  }
  const Value top{root};
  was_made_strict =
      scenario.has_robots() && !top.find("expect").value_or(top).find("programs_succeed");
  if (was_made_strict) {
    apply_override(root, "expect.programs_succeed=true", "hunt");
    scenario.expect.programs_succeed = true;
  }
}

void mention_plan(const Scenario& scenario) {
  std::ranges::for_each(unused_images(scenario), note);
  const Step until = plan_of(scenario).until;
  const Step deadline = deadline_of(scenario);
  if ((scenario.goal.consensus || scenario.expect.consensus_by || deadline < scenario.max_steps) &&
      until >= deadline) {
    warn(fmt::format("faults may last until step {}, and the swarm is judged at step {}, so even a "
                     "sound controller may fail; lower hunt.until",
                     until, deadline));
  } else if (scenario.hunt.until > scenario.max_steps) {
    warn(fmt::format("hunt.until is step {}, and the run ends at step {}, so many faults will "
                     "come too late; lower it",
                     until, scenario.max_steps));
  } else if (scenario.has_robots() && scenario.hunt.until == 0 &&
             deadline < scenario.max_steps / 4) {
    note(fmt::format("faults end at {}, in good time for the first probe or deadline; for more, "
                     "make that later, or set hunt.until",
                     moment_text(time_of(until, scenario.step_length()))));
  }
}

std::string repeat_options(const Arguments& arguments, const Scenario& scenario,
                           const Failure& failure) {
  return (failure.result.fatal ? backend_for_errors(scenario) : "") +
         arguments.as_typed({"timeout"});
}

HuntBudget::HuntBudget(const Arguments& arguments, const Scenario& scenario)
    : scenario_(scenario), time_(arguments.duration("time")),
      shrink_time_(arguments.duration("shrink-time")), is_campaign_(arguments.has("campaign")) {
  constexpr std::uint64_t endless = std::uint64_t{1} << 50U;
  arguments.exclude("no-shrink", "shrink-time");
  options_ = {ranked_options_from(arguments),
              arguments.whole("runs", 1, endless).value_or(time_ ? endless : 10'000),
              arguments.has("blind"), !arguments.has("no-shrink")};
  options_.snapshots = snapshots_from(arguments, scenario.has_robots());
}

bool HuntBudget::is_leader() const {
  return options_.ranks == nullptr || options_.ranks->rank() == 0;
}

double HuntBudget::seconds() const { return in_seconds(std::chrono::steady_clock::now() - start_); }

HuntListener HuntBudget::listener() {
  line_.emplace();
  return {[this](const HuntProgress& progress) { return goes_on(progress); },
          [this](const Failure& found, std::uint64_t run) {
            line_->wipe();
            note(fmt::format("found failure {} in run {}: {}", found.result.id.str(), run,
                             what_failed(found.result, scenario_)));
          }};
}

bool HuntBudget::goes_on(const HuntProgress& progress) {
  if (progress.is_checking || !is_leader()) {
    return !Interrupts::pending() &&
           (!time_ || progress.is_checking || seconds() < in_seconds(*time_));
  }
  if (progress.shrinking != nullptr) {
    return goes_on_shrinking(progress);
  }
  const double spent = time_ ? seconds() / in_seconds(*time_) : 0;
  const double made = static_cast<double>(progress.runs) / static_cast<double>(options_.most_runs);
  line_->show_share(std::min(std::max(made, spent), 1.0), counted(progress.runs, "run"));
  was_interrupted_ = Interrupts::pending();
  return !was_interrupted_ && spent < 1;
}

// In a campaign one failure may take only half of the time that is left.
bool HuntBudget::goes_on_shrinking(const HuntProgress& progress) {
  if (shrinking_run_ != progress.runs) {
    shrinking_run_ = progress.runs;
    shrinking_until_ = shrink_time_   ? seconds() + in_seconds(*shrink_time_)
                       : !time_       ? std::numeric_limits<double>::max()
                       : is_campaign_ ? (seconds() + in_seconds(*time_)) / 2
                                      : in_seconds(*time_);
  }
  line_->show_or_log(
      fmt::format("{} failure {}, which had {}; {:.0f} s so far",
                  options_.shrinks ? "shrinking" : "recording", progress.shrinking->result.id.str(),
                  counted(progress.shrinking->trial.faults.size(), "fault"), seconds()));
  return !Interrupts::pending() && seconds() < shrinking_until_;
}

} // namespace covey
