#include <filesystem>

#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/interrupts.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "cli/output/hunt_summary.hpp"
#include "cli/output/json.hpp"
#include "cli/output/progress.hpp"
#include "cli/output/status_line.hpp"
#include "report/report.hpp"
#include "report/report_file.hpp"
#include "studies/hunt/reproducer.hpp"
#include "studies/hunt/schedule.hpp"
#include "studies/trial_runner.hpp"
#include "util/durations.hpp"
#include "util/install_paths.hpp"
#include "util/output_file.hpp"
#include "util/shell.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

class HuntCommand {
public:
  explicit HuntCommand(const Arguments& arguments)
      : arguments_(arguments), options_(sweep_options_from(arguments)),
        time_(arguments.duration("time")),
        most_runs_(arguments.whole("runs", 1, endless).value_or(time_ ? endless : 10'000)),
        summary_{{}, scenario_from(arguments).scenario}, root_(scenario_root(arguments)),
        report_(report_from(arguments)) {
    const Scenario& scenario = summary_.scenario;
    require_direct(scenario, "hunt");
    summary_.plan = plan_of(scenario);
    summary_.path = arguments.text("out").value_or(
        std::filesystem::path{arguments.operands().front()}.stem().string() + "-failure.yaml");
    const OutputFile trial = open_reproducer();
    if ((scenario.goal.consensus || scenario.expect.consensus_by ||
         deadline_of(scenario) < scenario.max_steps) &&
        summary_.plan.until >= deadline_of(scenario)) {
      warn(fmt::format(
          "faults may last until step {}, and the swarm must agree by step {}, so even a "
          "sound controller may fail; lower hunt.until",
          summary_.plan.until, deadline_of(scenario)));
    }
  }

  Exit run() {
    const Interrupts interrupts;
    search();
    if (summary_.failure) {
      write_reproducer(*summary_.failure);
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

  OutputFile open_reproducer() const {
    return {summary_.path, "hunt's scenario", reproducer_magic};
  }

  void search() {
    StatusLine line;
    const auto goes_on = [&](const HuntProgress& progress) {
      if (progress.is_checking) {
        return !Interrupts::pending();
      }
      if (progress.shrinking) {
        if (line.due()) {
          line.show(fmt::format("run {} failed; shrinking its {}, {:.0f} s so far", progress.runs,
                                counted(*progress.shrinking, "fault"), seconds()));
        }
        return !Interrupts::pending();
      }
      const double spent = time_ ? seconds() / in_seconds(*time_) : 0;
      const double made = static_cast<double>(progress.runs) / static_cast<double>(most_runs_);
      line.show_share(std::min(std::max(made, spent), 1.0), counted(progress.runs, "run"));
      summary_.interrupted = Interrupts::pending();
      return !summary_.interrupted && spent < 1;
    };
    static_cast<HuntResult&>(summary_) = run_hunt(summary_.scenario, most_runs_, options_, goes_on);
  }

  void write_reproducer(const Failure& failure) {
    const std::string& path = summary_.path;
    summary_.command = fmt::format(
        "{} run {}{}{}", program_command(), shell_word(path.starts_with('-') ? "./" + path : path),
        failure.result.fatal ? backend_for_errors(summary_.scenario) : "",
        arguments_.as_typed({"timeout"}));
    open_reproducer().write(reproducer(root_, scenario_path(arguments_), summary_.scenario, failure,
                                       path, summary_.command));
  }

  void write_report() {
    if (!summary_.failure) {
      note("there is no report, since nothing failed");
      return;
    }
    const Failure& failure = *summary_.failure;
    if (Interrupts::pending() || !has_report(failure)) {
      note("there is no report, since no step of the failure could be shown");
      return;
    }
    const Scenario scenario = load_scenario(summary_.path).scenario;
    Interrupts interrupts;
    Progress progress{scenario};
    report_->write(failure_report(scenario, failure, summary_.command, deadlines_from(arguments_),
                                  {&interrupts, &progress}));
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
          .run = [](const Arguments& arguments) { return HuntCommand{arguments}.run(); }};
}

} // namespace covey
