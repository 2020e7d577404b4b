#include "cli/commands/commands.hpp"
#include "cli/hunt_setup.hpp"
#include "cli/interrupts.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "cli/output/json.hpp"
#include "cli/output/junit.hpp"
#include "cli/snapshot_options.hpp"
#include "config/scenario_writer.hpp"
#include "process/python_host.hpp"
#include "util/durations.hpp"
#include "util/output_file.hpp"
#include "util/shell.hpp"
#include <filesystem>

namespace covey {
namespace {

class RetestCommand {
public:
  explicit RetestCommand(const Arguments& arguments)
      : arguments_(arguments), hunted_(arguments, "retest"), time_(arguments.duration("time")),
        most_runs_(arguments.whole("runs", 1, limits::sweep_runs)
                       .value_or(time_ ? limits::sweep_runs : usual_runs)),
        summary_{hunted_.scenario.name, hunted_.scenario.names()} {
    if (arguments.operands().size() < 2) {
      throw InputError("`covey retest` needs a campaign's folder or saved failures after the "
                       "scenario, as in `covey retest fleet.yaml hunts`");
    }
    std::ranges::for_each(std::span{arguments.operands()}.subspan(1),
                          [&](const std::string& path) { add(path); });
    if (const std::optional<std::string> path = arguments.text("junit")) {
      junit_.emplace(*path, "JUnit report", junit_magic);
    }
  }

  Exit run() try {
    load_python(hunted_.scenario, deadlines_from(arguments_).program);
    for (const SavedFailure& saved : wanted_) {
      summary_.failures.push_back(test(saved));
    }
    summary_.seconds = seconds();
    if (junit_) {
      junit_->write(to_junit(summary_));
    }
    arguments_.has("json") ? print_json(summary_.to_json()) : print(summary_.to_text());
    finish_output();
    std::ranges::for_each(summary_.warnings(), warn);
    return Interrupts::pending()                                      ? Exit::interrupted
           : summary_.count(Retest::Verdict::fixed) == wanted_.size() ? Exit::success
                                                                      : Exit::failed;
  } catch (const RunError& error) {
    if (junit_) {
      junit_->write(error_as_junit(summary_.name, "retest", seconds(), error));
    }
    throw;
  }

private:
  static constexpr std::uint64_t usual_runs = 100;

  double seconds() const { return in_seconds(std::chrono::steady_clock::now() - start_); }

  void add(const std::string& path) {
    namespace fs = std::filesystem;
    std::error_code missing;
    const bool is_folder = fs::is_directory(path, missing);
    const std::vector<std::string> files = is_folder ? saved_failures_in(path) : std::vector{path};
    if (files.empty() && !fs::exists(fs::path{path} / "campaign.json", missing)) {
      throw InputError(fmt::format("{}: is no campaign, and holds no saved failure; name the "
                                   "folder that `covey hunt --campaign` has filled",
                                   path));
    }
    for (const std::string& file : files) {
      if (std::ranges::none_of(wanted_, [&](const SavedFailure& other) {
            return fs::equivalent(other.path, file, missing);
          })) {
        neighbours_.push_back(wanted_.emplace_back(load_saved_failure(file, hunted_.scenario)));
      }
    }
    // A run near one failure may well meet another of its campaign.
    if (const fs::path campaign = fs::absolute(path).parent_path() / "..";
        !is_folder && fs::exists(campaign / "campaign.json", missing)) {
      for (const std::string& file : saved_failures_in(campaign)) {
        neighbours_.push_back(load_saved_failure(file, hunted_.scenario));
      }
    }
  }

  RetestSummary::One test(const SavedFailure& saved) {
    const double start = seconds();
    const auto left = static_cast<double>(wanted_.size() - summary_.failures.size());
    const double end =
        time_ ? start + (in_seconds(*time_) - start) / left : std::numeric_limits<double>::max();
    SweepOptions options = sweep_options_from(arguments_);
    options.snapshots = snapshots_;
    StatusLine line;
    options.goes_on = [&] {
      line.show_or_log(fmt::format("retesting {}, {} of {}; {:.0f} s so far", saved.id,
                                   summary_.failures.size() + 1, wanted_.size(), seconds()));
      return !Interrupts::pending() && seconds() < end;
    };
    RetestSummary::One one{retest(hunted_.scenario, saved, neighbours_, most_runs_, options)};
    if (Interrupts::pending() && one.verdict == Retest::Verdict::fixed) {
      one.verdict = Retest::Verdict::stale;
      one.reason = "its retest was interrupted";
    }
    if (one.failure) {
      one.command = command_for(*one.failure);
    }
    if (one.failure && arguments_.has("confirm") && !Interrupts::pending()) {
      one.real_time =
          check_in_real_time(hunted_.scenario, one.failure->trial, one.failure->result.id.str(),
                             deadlines_from(arguments_), interrupts_);
    }
    return one;
  }

  std::string command_for(const Failure& failure) const {
    std::vector<std::string> faults;
    faults.reserve(failure.trial.faults.size());
    for (const Fault& fault : failure.trial.faults) {
      faults.push_back(to_yaml(fault, summary_.names));
    }
    return fmt::format("{}{}{} --set {}", run_command_for(arguments_, failure.trial.seed),
                       failure.result.fatal ? backend_for_errors(hunted_.scenario) : "",
                       hunted_.was_made_strict ? " --set expect.programs_succeed=true" : "",
                       shell_word(fmt::format("faults=[{}]", fmt::join(faults, ", "))));
  }

  const Arguments& arguments_;
  HuntedScenario hunted_;
  std::optional<std::chrono::milliseconds> time_;
  std::uint64_t most_runs_;
  std::shared_ptr<SnapshotCache> snapshots_ =
      snapshots_from(arguments_, hunted_.scenario.has_robots());
  RetestSummary summary_;
  std::vector<SavedFailure> wanted_;
  std::vector<SavedFailure> neighbours_; ///< With those.
  std::optional<OutputFile> junit_;
  Interrupts interrupts_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

} // namespace

Subcommand retest_command() {
  return {
      .name = "retest",
      .usage = "SCENARIO CAMPAIGN|FAILURE.yaml... [--runs R | --time TIME] [OPTIONS]",
      .summary = "Tell whether saved failures are fixed in today's scenario",
      .operand = scenario_operand,
      .more_operands = true,
      .options = {{"runs", "R",
                   "hunt near each failure for this many runs (100, unless --time is given)"},
                  {"time", "TIME", "share this time among them, as in 10m"},
                  {"junit", "FILE", "write a JUnit XML test for each"},
                  option::confirm,
                  option::set,
                  option::threads,
                  option::no_snapshots,
                  option::snapshot_memory,
                  option::verify_snapshots,
                  option::json,
                  {"timeout", "TIME",
                   "a controller that is silent, or a program that spins, this long hangs (10s)"}},
      .examples = "  covey retest fleet.yaml hunts --junit retest.xml\n"
                  "  covey retest fleet.yaml fleet-failure.yaml --runs 500\n",
      .run = [](const Arguments& arguments) { return RetestCommand{arguments}.run(); }};
}

} // namespace covey
