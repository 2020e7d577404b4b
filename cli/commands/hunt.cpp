#include "cli/commands/commands.hpp"
#include "cli/hunt_setup.hpp"
#include "cli/interrupts.hpp"
#include "cli/logs.hpp"
#include "cli/options.hpp"
#include "cli/output/campaign_summary.hpp"
#include "cli/output/console.hpp"
#include "cli/output/hunt_summary.hpp"
#include "cli/output/json.hpp"
#include "cli/output/junit.hpp"
#include "cli/snapshot_options.hpp"
#include "config/scenario_reader.hpp"
#include "studies/hunt/failure_record.hpp"
#include "studies/hunt/reproducer.hpp"
#include "studies/sweep/ranks.hpp"
#include "trace/pcap_writer.hpp"
#include "util/install_paths.hpp"
#include "util/output_file.hpp"
#include "util/shell.hpp"
#include <filesystem>

namespace covey {
namespace {

class HuntCommand {
public:
  explicit HuntCommand(const Arguments& arguments)
      : arguments_(arguments), hunted_(arguments, "hunt"), budget_(arguments, hunted_.scenario) {
    summary_.scenario = hunted_.scenario;
    for (const std::string_view file : {"out", "report", "pcap", "logs"}) {
      if (arguments.has("campaign") && arguments.has(file)) {
        throw InputError(fmt::format(
            "--{} is for one failure, and a campaign keeps each in its folder; remove it", file));
      }
    }
    if (!budget_.is_leader()) {
      return;
    }
    if (!arguments.has("campaign")) {
      choose_files();
    }
    if (const std::optional<std::string> path = arguments_.text("junit")) {
      junit_.emplace(*path, "JUnit report", junit_magic);
    }
    mention_plan(hunted_.scenario);
  }

  Exit run() try {
    const Exit status = arguments_.has("campaign") ? run_night() : run_once();
    if (Ranks* ranks = budget_.options().ranks) {
      finish_output();
      ranks->finish();
    }
    return status;
  } catch (const RunError& error) {
    if (junit_) { // Or CI would read the report of an earlier hunt.
      junit_->write(error_as_junit(summary_.scenario.name, "hunt", budget_.seconds(), error));
    }
    throw;
  }

private:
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

  Exit run_once() {
    static_cast<HuntResult&>(summary_) =
        run_hunt(hunted_.scenario, budget_.options(), budget_.listener());
    budget_.finish();
    if (!budget_.is_leader()) {
      return Exit::success;
    }
    if (const std::optional<Failure>& failure = summary_.failure) {
      write_reproducer(*failure);
      record(*failure);
      summary_.real_time = confirm(failure->trial, failure->result.id.str());
    } else if (arguments_.has("report")) {
      print_error_text("note: there is no report, since nothing failed\n");
    }
    return conclude(summary_, summary_, summary_.failure.has_value());
  }

  Exit run_night() {
    const CampaignOptions options{budget_.options(),
                                  *arguments_.text("campaign"),
                                  hunted_.root,
                                  scenario_path(arguments_),
                                  deadlines_from(arguments_),
                                  [&](const Failure& failure) {
                                    return repeat_options(arguments_, hunted_.scenario, failure);
                                  }};
    const CampaignResult result = run_campaign(hunted_.scenario, options, budget_.listener());
    budget_.finish();
    if (!budget_.is_leader()) {
      return Exit::success;
    }
    static_cast<HuntResult&>(summary_) = result;
    CampaignSummary campaign{summary_, options.folder, result.all_runs, result.failures};
    for (CampaignFailure& failure : campaign.failures) {
      failure.real_time = failure.counts()
                              ? confirm(failure.saved.trial_in(hunted_.scenario), failure.saved.id)
                              : std::nullopt;
    }
    return conclude(campaign, campaign.search,
                    std::ranges::any_of(campaign.failures, &CampaignFailure::counts));
  }

  std::optional<RealTimeCheck> confirm(const Trial& trial, const std::string& id) {
    if (!arguments_.has("confirm") || Interrupts::pending()) {
      return std::nullopt;
    }
    return check_in_real_time(hunted_.scenario, trial, id, deadlines_from(arguments_), interrupts_);
  }

  /// `search` is the summary, or a part of it.
  template <class Summary>
  Exit conclude(const Summary& summary, HuntSummary& search, bool has_failed) {
    if (!has_failed && search.stats.runs > 0 && search.stats.set_aside == search.stats.runs) {
      throw RunError("no run could be judged: " + limits_text(search.stats));
    }
    search.seconds = budget_.seconds();
    search.interrupted = budget_.was_interrupted();
    if (junit_) {
      junit_->write(to_junit(summary));
    }
    arguments_.has("json") ? print_json(summary.to_json()) : print(summary.to_text());
    search.mention_doubts();
    return Interrupts::pending()                   ? Exit::interrupted
           : has_failed || search.has_unmet_goal() ? Exit::failed
                                                   : Exit::success;
  }

  OutputFile open_reproducer() const {
    return {summary_.path, "hunt's scenario", reproducer_magic};
  }

  void write_reproducer(const Failure& failure) {
    const std::string& path = summary_.path;
    summary_.command = fmt::format("{} run {}{}", program_command(),
                                   shell_word(path.starts_with('-') ? "./" + path : path),
                                   repeat_options(arguments_, hunted_.scenario, failure));
    open_reproducer().write(reproducer(hunted_.root, scenario_path(arguments_), hunted_.scenario,
                                       failure, path, summary_.command));
  }

  // It goes on after Ctrl-C, which has only ended the shrinking.
  void record(const Failure& failure) {
    if (!files_.report && files_.logs.empty()) {
      return;
    }
    if (!can_be_recorded(failure)) {
      print_error_text("note: there is no report, since no step of the failure could be shown\n");
      return;
    }
    record_failure(load_scenario(summary_.path).scenario, failure, summary_.command, files_,
                   deadlines_from(arguments_));
    summary_.report = files_.report ? files_.report->path() : "";
    summary_.capture = files_.pcap.value_or("");
    summary_.logs = std::filesystem::exists(files_.logs) ? files_.logs : "";
  }

  const Arguments& arguments_;
  HuntedScenario hunted_;
  HuntBudget budget_;
  Interrupts interrupts_;
  HuntSummary summary_;
  FailureFiles files_;
  std::optional<OutputFile> junit_;
};

} // namespace

Subcommand hunt_command() {
  return {
      .name = "hunt",
      .usage = "SCENARIO [--runs R | --time TIME] [--out FILE.yaml | --campaign DIR] [OPTIONS]",
      .summary = "Search for faults that break a swarm, and shrink them",
      .operand = scenario_operand,
      .options = {{"runs", "R", "give up after this many runs (10000, unless --time is given)"},
                  {"time", "TIME", "end after this long, as in 5m, shrinking included"},
                  {"shrink-time", "TIME",
                   "shrink each failure for up to this long, whatever --time is"},
                  {"campaign", "DIR",
                   "go on past each failure, and keep them and what was learned here"},
                  option::confirm,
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
                  option::no_snapshots,
                  option::snapshot_memory,
                  option::verify_snapshots,
                  option::json,
                  {"timeout", "TIME",
                   "a controller that is silent, or a program that spins, this long hangs (10s)"}},
      .examples = "  covey hunt paper --set 'expect.state_within=[0, 1.05]'\n"
                  "  covey hunt search.yaml --time 10m --out failure.yaml --report failure.html\n"
                  "  covey hunt fleet.yaml --campaign hunts --time 8h --junit hunt.xml\n"
                  "  mpirun -n 8 covey hunt search.yaml --time 1h\n",
      .run = [](const Arguments& arguments) { return HuntCommand{arguments}.run(); }};
}

} // namespace covey
