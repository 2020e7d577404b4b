#include <filesystem>

#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/interrupts.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "cli/output/hunt_summary.hpp"
#include "cli/output/json.hpp"
#include "cli/output/status_line.hpp"
#include "cli/run_options.hpp"
#include "report/report.hpp"
#include "report/report_file.hpp"
#include "studies/hunt/reproducer.hpp"
#include "studies/hunt/schedule.hpp"
#include "studies/hunt/sentence.hpp"
#include "studies/trial_runner.hpp"
#include "util/durations.hpp"
#include "util/errors.hpp"
#include "util/install_paths.hpp"
#include "util/output_file.hpp"
#include "util/shell.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

class Hunter {
public:
  explicit Hunter(const Arguments& arguments)
      : arguments_(arguments), options_(sweep_options_from(arguments)),
        time_(arguments.duration("time")),
        most_runs_(arguments.whole("runs", 1, endless).value_or(time_ ? endless : 10'000)),
        summary_{scenario_from(arguments).scenario},
        root_(load_overridden(scenario_path(arguments), arguments.all("set"))),
        report_(ReportFile::from(arguments)) {
    const Scenario& scenario = summary_.scenario;
    require_direct(scenario, "hunt");
    summary_.plan = plan_of(scenario);
    summary_.path = arguments.text("out").value_or(
        std::filesystem::path{arguments.operands().front()}.stem().string() + "-failure.yaml");
    const OutputFile trial = open_case();
    if ((scenario.goal.consensus || scenario.expect.consensus_by) &&
        summary_.plan.until >= deadline_of(scenario)) {
      warn(fmt::format(
          "faults may last until step {}, and the swarm must agree by step {}, so even a "
          "sound controller may fail; lower hunt.until",
          summary_.plan.until, deadline_of(scenario)));
    }
  }

  Exit run() {
    const Interrupts interrupts;
    if (const std::optional<TrialExecutor::Match> find = search()) {
      // A program that cannot even begin is no finding about the swarm.
      if (find->index == 0 && find->result.step == 0 &&
          find->result.kind == TrialResult::Kind::crash) {
        throw RunError(find->result.reason.str());
      }
      summary_.stats.runs = find->index + 1;
      summary_.failure = shrink_find(*find);
      write_case(*summary_.failure);
    }
    if (report_) {
      write_report();
    }
    summary_.seconds = seconds();
    arguments_.has("json") ? print_json(summary_.to_json()) : print(summary_.to_text());
    summary_.mention_doubts();
    if (Interrupts::pending()) {
      return Exit::interrupted;
    }
    return summary_.failure ? Exit::failed : Exit::success;
  }

private:
  static constexpr std::uint64_t endless = std::uint64_t{1} << 50U;

  double seconds() const { return in_seconds(std::chrono::steady_clock::now() - start_); }

  OutputFile open_case() const { return {summary_.path, "hunt's scenario", reproducer_magic}; }

  Trial trial(std::uint64_t index) const {
    return draw_trial(summary_.scenario, summary_.plan, index);
  }

  std::optional<TrialExecutor::Match> search() {
    StatusLine line;
    std::optional<TrialExecutor> executor;
    options_.goes_on = [&] {
      const std::uint64_t runs = executor->stats().runs;
      const double spent = time_ ? seconds() / in_seconds(*time_) : 0;
      line.show_share(
          std::min(std::max(static_cast<double>(runs) / static_cast<double>(most_runs_), spent),
                   1.0),
          counted(runs, "run"));
      return !Interrupts::pending() && spent < 1;
    };
    executor.emplace(summary_.scenario, options_);
    std::optional<TrialExecutor::Match> find = executor->first(
        most_runs_, std::bind_front(&Hunter::trial, this), [](const TrialResult&) { return true; });
    summary_.stats = executor->stats();
    summary_.interrupted = Interrupts::pending();
    summary_.slow_trial = executor->slow_trial();
    return find;
  }

  Failure shrink_find(const TrialExecutor::Match& find) {
    const Trial found = trial(find.index);
    summary_.faults_at_first = found.faults.size();
    StatusLine line;
    options_.goes_on = [&] {
      if (line.due()) {
        line.show(fmt::format("run {} failed; shrinking its {}, {:.0f} s so far", find.index + 1,
                              counted(found.faults.size(), "fault"), seconds()));
      }
      return !Interrupts::pending();
    };
    return shrink(summary_.scenario, found, find.result, options_);
  }

  void write_case(const Failure& failure) {
    const std::string& path = summary_.path;
    summary_.command = fmt::format(
        "{} run {}{}{}", program_command(), shell_word(path.starts_with('-') ? "./" + path : path),
        failure.result.fatal ? backend_for_errors(summary_.scenario) : "",
        arguments_.as_typed({"timeout"}));
    open_case().write(reproducer(root_, scenario_path(arguments_), summary_.scenario, failure, path,
                                 summary_.command));
  }

  void write_report() {
    if (!summary_.failure) {
      note("there is no report, since nothing failed");
      return;
    }
    const Failure& failure = *summary_.failure;
    const TrialResult& result = failure.result;
    if (Interrupts::pending() || (result.fatal && (result.step == 0 || !failure.deterministic))) {
      note("there is no report, since no step of the failure could be shown");
      return;
    }
    Scenario scenario = load_scenario(summary_.path).scenario;
    if (result.fatal) { // The run must end before it takes this process along.
      scenario.max_steps = result.step - 1;
    }
    ReplayBuffer buffer{scenario};
    RunDetails details = details_of(
        supervise(scenario, {.backend = Backend::direct, .deadlines = deadlines_from(arguments_)},
                  {&buffer})
            .result);
    if (result.fatal) {
      details.outcome = name_of(Outcome::error);
      details.digest.clear();
    }
    details.reason = tell(failure, summary_.scenario);
    details.command = summary_.command;
    report_->write(run_report(buffer, details));
    summary_.report = report_->path();
  }

  const Arguments& arguments_;
  SweepOptions options_;
  std::optional<std::chrono::milliseconds> time_;
  std::uint64_t most_runs_;
  HuntSummary summary_;
  Node root_;
  std::optional<ReportFile> report_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

} // namespace

Subcommand hunt_command() {
  return {.name = "hunt",
          .usage = "SCENARIO [--runs R | --time TIME] [--out FILE.yaml] [OPTIONS]",
          .summary = "Search for faults that break a swarm, and shrink them",
          .operand = scenario_operand,
          .options = {{"runs", "R", "give up after this many runs (10000, unless --time is given)"},
                      {"time", "TIME", "give up after this long, as in 5m; shrinking may go on"},
                      {"seed", "S", "draw the runs from this seed instead of the scenario's"},
                      {"out", "FILE.yaml", "where the failing scenario goes (NAME-failure.yaml)"},
                      {"report", "FILE.html", "also make a web page of the failure"},
                      option::set,
                      option::threads,
                      option::json,
                      {"timeout", "TIME", "a controller that is silent this long hangs (10s)"}},
          .examples =
              "  covey hunt paper --set 'expect.state_within=[0, 1.05]'\n"
              "  covey hunt search.yaml --time 10m --out failure.yaml --report failure.html\n",
          .run = [](const Arguments& arguments) { return Hunter{arguments}.run(); }};
}

} // namespace covey
