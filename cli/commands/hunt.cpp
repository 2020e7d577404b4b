#include <filesystem>

#include <fmt/format.h>

#include "backends/backend.hpp"
#include "cli/commands/commands.hpp"
#include "cli/interrupts.hpp"
#include "cli/logs.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "cli/output/hunt_summary.hpp"
#include "cli/output/json.hpp"
#include "cli/output/junit.hpp"
#include "cli/output/status_line.hpp"
#include "cli/ranks.hpp"
#include "config/overrides.hpp"
#include "studies/hunt/failure_record.hpp"
#include "studies/hunt/reproducer.hpp"
#include "studies/hunt/schedule.hpp"
#include "studies/trial_runner.hpp"
#include "trace/pcap_writer.hpp"
#include "util/durations.hpp"
#include "util/install_paths.hpp"
#include "util/output_file.hpp"
#include "util/shell.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

/// In a hunt, a program that crashes has failed, unless the scenario says that it may.
Node with_crashes_failing(Node root, const Scenario& scenario) {
  const Value top{root};
  if (scenario.has_robots() && !top.find("expect").value_or(top).find("programs_succeed")) {
    apply_override(root, "expect.programs_succeed=true", "hunt");
  }
  return root;
}

class HuntCommand {
public:
  explicit HuntCommand(const Arguments& arguments)
      : arguments_(arguments), time_(arguments.duration("time")),
        options_{ranked_options_from(arguments),
                 arguments.whole("runs", 1, endless).value_or(time_ ? endless : 10'000),
                 arguments.has("blind"), !arguments.has("no-shrink")},
        summary_{{}, scenario_from(arguments).scenario},
        root_(with_crashes_failing(scenario_root(arguments), summary_.scenario)) {
    Scenario& scenario = summary_.scenario;
    require_direct(scenario, "hunt");
    if (const Node* expect = root_.find("expect");
        expect != nullptr && expect->find("programs_succeed") != nullptr) {
      scenario.expect.programs_succeed = Value{*expect}.find("programs_succeed")->flag();
    }
    if (is_leader()) {
      choose_files();
      mention_plan();
    }
  }

  Exit run() {
    const Interrupts interrupts;
    search();
    const Exit status = is_leader() ? conclude() : Exit::success;
    if (options_.ranks != nullptr) {
      finish_output();
      options_.ranks->finish();
    }
    return status;
  }

private:
  static constexpr std::uint64_t endless = std::uint64_t{1} << 50U;

  double seconds() const { return in_seconds(std::chrono::steady_clock::now() - start_); }

  bool is_leader() const { return options_.ranks == nullptr || options_.ranks->rank() == 0; }

  /// A failure of robots gets all its files unasked, beside its scenario.
  void choose_files() {
    summary_.path = arguments_.text("out").value_or(
        std::filesystem::path{arguments_.operands().front()}.stem().string() + "-failure.yaml");
    const OutputFile trial = open_reproducer();
    files_.report = report_from(arguments_);
    for (const std::string_view other : {"out", "junit", "report"}) {
      arguments_.keep_apart("pcap", other);
    }
    arguments_.keep_apart("junit", "out");
    if (const std::optional<std::string> path = arguments_.text("junit")) {
      junit_.emplace(*path, "JUnit report", junit_magic);
    }
    const std::string stem = std::filesystem::path{summary_.path}.replace_extension();
    if (arguments_.has("logs") || summary_.scenario.has_robots()) {
      files_.logs = arguments_.has("logs") ? logs_from(arguments_) : stem + "-logs";
    }
    require_frames_for_pcap(arguments_, summary_.scenario);
    if (summary_.scenario.has_robots()) {
      files_.pcap = arguments_.text("pcap").value_or(stem + ".pcapng");
      const PcapWriter capture{*files_.pcap, summary_.scenario};
      if (!files_.report) {
        files_.report.emplace(stem + ".html");
      }
    }
  }

  void mention_plan() const {
    const Scenario& scenario = summary_.scenario;
    std::ranges::for_each(unused_images(scenario), note);
    const Step until = plan_of(scenario).until;
    const Step deadline = deadline_of(scenario);
    if ((scenario.goal.consensus || scenario.expect.consensus_by ||
         deadline < scenario.max_steps) &&
        until >= deadline) {
      warn(fmt::format(
          "faults may last until step {}, and the swarm is judged at step {}, so even a "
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

  Exit conclude() {
    if (summary_.failure) {
      write_reproducer(*summary_.failure);
      record(*summary_.failure);
    } else if (arguments_.has("report")) {
      print_error_text("note: there is no report, since nothing failed\n");
    }
    if (!summary_.failure && summary_.stats.runs > 0 &&
        summary_.stats.set_aside == summary_.stats.runs) {
      throw RunError("no run could be judged: " + summary_.limits_text());
    }
    summary_.seconds = seconds();
    if (junit_) {
      junit_->write(to_junit(summary_));
    }
    arguments_.has("json") ? print_json(summary_.to_json()) : print(summary_.to_text());
    summary_.mention_doubts();
    if (Interrupts::pending()) {
      return Exit::interrupted;
    }
    return summary_.failure ? Exit::failed : Exit::success;
  }

  OutputFile open_reproducer() const {
    return {summary_.path, "hunt's scenario", reproducer_magic};
  }

  void search() {
    StatusLine line;
    const auto goes_on = [&](const HuntProgress& progress) {
      if (progress.is_checking || !is_leader()) {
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
      const double made =
          static_cast<double>(progress.runs) / static_cast<double>(options_.most_runs);
      line.show_share(std::min(std::max(made, spent), 1.0), counted(progress.runs, "run"));
      summary_.interrupted = Interrupts::pending();
      return !summary_.interrupted && spent < 1;
    };
    try {
      static_cast<HuntResult&>(summary_) = run_hunt(summary_.scenario, options_, goes_on);
    } catch (const RunError& error) {
      summary_.seconds = seconds();
      if (junit_) { // Or CI would read the report of an earlier hunt.
        junit_->write(to_junit(summary_, error));
      }
      throw;
    }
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

  void record(const Failure& failure) {
    if (!files_.report && files_.logs.empty()) {
      return;
    }
    if (Interrupts::pending() || !can_be_recorded(failure)) {
      print_error_text("note: there is no report, since no step of the failure could be shown\n");
      return;
    }
    Interrupts interrupts;
    record_failure(load_scenario(summary_.path).scenario, failure, summary_.command, files_,
                   deadlines_from(arguments_), {&interrupts});
    summary_.report = files_.report ? files_.report->path() : "";
    summary_.capture = files_.pcap.value_or("");
    summary_.logs = std::filesystem::exists(files_.logs) ? files_.logs : "";
  }

  const Arguments& arguments_;
  std::optional<std::chrono::milliseconds> time_;
  SearchOptions options_;
  HuntSummary summary_;
  Node root_;
  FailureFiles files_;
  std::optional<OutputFile> junit_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

} // namespace

Subcommand hunt_command() {
  return {
      .name = "hunt",
      .usage = "SCENARIO [--runs R | --time TIME] [--out FILE.yaml] [OPTIONS]",
      .summary = "Search for faults that break a swarm, and shrink them",
      .operand = scenario_operand,
      .options = {{"runs", "R", "give up after this many runs (10000, unless --time is given)"},
                  {"time", "TIME", "give up after this long, as in 5m; shrinking may go on"},
                  {"seed", "S", "draw the runs from this seed instead of the scenario's"},
                  {"out", "FILE.yaml", "where the failing scenario goes (NAME-failure.yaml)"},
                  {"report", "FILE.html", "also make a web page of the failure"},
                  {"pcap", "FILE.pcapng", "where the frames of a failure of programs go"},
                  {"logs", "DIR", "where what they printed goes"},
                  option::junit,
                  {"no-shrink", "", "write the failure as it was found"},
                  {"blind", "", "draw every run at random, without aiming at what others showed"},
                  option::set,
                  option::threads,
                  option::json,
                  {"timeout", "TIME",
                   "a controller that is silent, or a program that spins, this long hangs (10s)"}},
      .examples = "  covey hunt paper --set 'expect.state_within=[0, 1.05]'\n"
                  "  covey hunt search.yaml --time 10m --out failure.yaml --report failure.html\n"
                  "  mpirun -n 8 covey hunt search.yaml --time 1h --junit hunt.xml\n",
      .run = [](const Arguments& arguments) { return HuntCommand{arguments}.run(); }};
}

} // namespace covey
