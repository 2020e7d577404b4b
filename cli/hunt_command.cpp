#include <filesystem>

#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/hunt_summary.hpp"
#include "cli/interrupts.hpp"
#include "cli/json.hpp"
#include "cli/options.hpp"
#include "cli/own_files.hpp"
#include "cli/report_file.hpp"
#include "cli/session.hpp"
#include "cli/status_line.hpp"
#include "model/durations.hpp"
#include "model/errors.hpp"
#include "model/spelling.hpp"
#include "studies/hunt/case_file.hpp"
#include "studies/hunt/schedule.hpp"
#include "studies/hunt/sentence.hpp"
#include "studies/output_file.hpp"
#include "studies/report/report.hpp"
#include "studies/runner.hpp"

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
    if (const std::optional<Lab::Find> find = search()) {
      // A program that cannot even begin is no finding about the swarm.
      if (find->index == 0 && find->ending.step == 0 && find->ending.kind == Ending::Kind::crash) {
        throw RunError(find->ending.reason.str());
      }
      summary_.effort.runs = find->index + 1;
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

  OutputFile open_case() const { return {summary_.path, "hunt's scenario", case_magic}; }

  Trial trial(std::uint64_t index) const {
    return draw_trial(summary_.scenario, summary_.plan, index);
  }

  std::optional<Lab::Find> search() {
    StatusLine line;
    std::optional<Lab> lab;
    options_.goes_on = [&] {
      const std::uint64_t runs = lab->effort().runs;
      const double spent = time_ ? seconds() / in_seconds(*time_) : 0;
      line.show_share(
          std::min(std::max(static_cast<double>(runs) / static_cast<double>(most_runs_), spent),
                   1.0),
          counted(runs, "run"));
      return !Interrupts::pending() && spent < 1;
    };
    lab.emplace(summary_.scenario, options_);
    std::optional<Lab::Find> find = lab->first(most_runs_, std::bind_front(&Hunter::trial, this),
                                               [](const Ending&) { return true; });
    summary_.effort = lab->effort();
    summary_.interrupted = Interrupts::pending();
    summary_.straggler = lab->straggler();
    return find;
  }

  Failure shrink_find(const Lab::Find& find) {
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
    return shrink(summary_.scenario, found, find.ending, options_);
  }

  void write_case(const Failure& failure) {
    const std::string& path = summary_.path;
    summary_.command = fmt::format(
        "{} run {}{}{}", own_command(), shell_word(path.starts_with('-') ? "./" + path : path),
        failure.ending.fatal ? backend_for_errors(summary_.scenario) : "",
        arguments_.as_typed({"timeout"}));
    open_case().write(case_file(root_, scenario_path(arguments_), summary_.scenario, failure, path,
                                summary_.command));
  }

  void write_report() {
    if (!summary_.failure) {
      note("there is no report, since nothing failed");
      return;
    }
    const Failure& failure = *summary_.failure;
    const Ending& ending = failure.ending;
    if (Interrupts::pending() || (ending.fatal && (ending.step == 0 || !failure.deterministic))) {
      note("there is no report, since no step of the failure could be shown");
      return;
    }
    Scenario scenario = load_scenario(summary_.path).scenario;
    if (ending.fatal) { // The run must end before it takes this process along.
      scenario.max_steps = ending.step - 1;
    }
    Reel reel{scenario};
    Story story = story_of(
        supervise(scenario, {.backend = Backend::direct, .deadlines = deadlines_from(arguments_)},
                  {&reel})
            .result);
    if (ending.fatal) {
      story.outcome = name_of(Outcome::error);
      story.digest.clear();
    }
    story.reason = tell(failure, summary_.scenario);
    story.command = summary_.command;
    report_->write(run_report(reel, story));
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

Command hunt_command() {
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
