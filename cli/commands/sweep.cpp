
#include <fmt/format.h>

#include "backends/backend.hpp"
#include "cli/caller.hpp"
#include "cli/commands/commands.hpp"
#include "cli/interrupts.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "cli/output/status_line.hpp"
#include "cli/output/sweep_summary.hpp"
#include "cli/ranks.hpp"
#include "cli/snapshot_options.hpp"
#include "report/report_file.hpp"
#include "studies/sweep/sweep_report.hpp"
#include "studies/sweep/sweep_session.hpp"
#include "studies/trial_runner.hpp"
#include "util/durations.hpp"
#include "util/errors.hpp"
#include "util/install_paths.hpp"
#include "util/shell.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

Study study_from(const Arguments& arguments) {
  constexpr std::uint64_t usual_runs = 1000;
  const std::uint64_t runs = arguments.whole("runs", 1, limits::sweep_runs).value_or(usual_runs);
  const std::optional<std::uint64_t> seed = seed_from(arguments);
  std::vector<Axis> axes;
  std::ranges::transform(arguments.all("vary"), std::back_inserter(axes), parse_axis);
  Study study = read_study(scenario_root(arguments), scenario_path(arguments), axes);
  study.runs = runs;
  study.first_seed = seed.value_or(study.first_seed);
  if (study.first_seed + (runs - 1) < study.first_seed) {
    throw InputError(fmt::format("{} runs from seed {} would pass the largest seed; choose a "
                                 "smaller --seed",
                                 runs, study.first_seed));
  }
  if (runs * study.variants.size() > limits::sweep_runs) {
    throw InputError(
        fmt::format("{} cells of {} runs are more than the limit of {} runs; use fewer",
                    study.variants.size(), runs, limits::sweep_runs));
  }
  for (const Variant& variant : study.variants) {
    require_direct(variant.scenario, "sweep");
  }
  return study;
}

std::string sweep_command_for(const Arguments& arguments, const Study& study) {
  return fmt::format("{} sweep {} --runs {} --seed {}{}", program_command(),
                     shell_word(arguments.operands().front()), study.runs, study.first_seed,
                     arguments.as_typed({"set", "vary"}));
}

std::string command_for(const Arguments& arguments, const SweepResult& result,
                        const VariantResult& variant, std::uint64_t seed) {
  std::string command = run_command_for(arguments, seed);
  for (std::size_t i = 0; i < result.keys.size(); ++i) {
    command += " --set " + shell_word(result.keys[i] + "=" + variant.values[i]);
  }
  return command;
}

void mention_limits(const Arguments& arguments, const SweepResult& result) {
  for (const auto& [some, what] : {std::pair{&Tally::in_doubt, "met a limit of virtual time"},
                                   {&Tally::with_warnings, "had warnings"}}) {
    std::uint64_t count = 0;
    std::string command;
    for (const VariantResult& variant : result.variants) {
      const SomeRuns& runs = (variant.tally.*some)();
      command = count == 0 && runs.count > 0
                    ? command_for(arguments, result, variant, runs.first_seed)
                    : command;
      count += runs.count;
    }
    if (count > 0) {
      warn(fmt::format("{} {}, which this names: {}", counted(count, "run"), what, command));
    }
  }
}

/// Says how many runs had an outcome that is a failure, and how to see the first.
void mention_failures(const Arguments& arguments, const Study& study, const SweepSummary& summary,
                      Outcome outcome, std::string_view what) {
  const SweepResult& result = summary.result;
  const auto variant = std::ranges::find_if(
      result.variants, [&](const VariantResult& one) { return one.tally.count(outcome) > 0; });
  if (variant == result.variants.end()) {
    return;
  }
  std::string command =
      command_for(arguments, result, *variant, variant->tally.first_seed(outcome));
  if (outcome == Outcome::error) {
    command += backend_for_errors(
        study.variants[static_cast<std::size_t>(variant - result.variants.begin())].scenario);
  }
  const std::string& error = variant->tally.error();
  const bool has_broken = outcome == Outcome::error && !error.empty();
  const bool has_file = caller == nullptr || !caller->scenario; // No command repeats any other.
  const std::string text = fmt::format("{} {}{}{}{}", counted(summary.count(outcome), "run"), what,
                                       result.has_features ? ", which no time includes" : "",
                                       has_broken ? ". In the first, " + error : "",
                                       has_file ? "\nRepeat the first with: " + command : "");
  has_broken ? complain_of_broken_runs(text) : complain(text);
}

SweepSummary lead_sweep(const Arguments& arguments, const Study& study,
                        const SweepOptions& options) {
  const Interrupts interrupts;
  StatusLine line;
  const auto goes_on = [&, all = study.runs * study.variants.size()](std::uint64_t done) {
    line.show_share(static_cast<double>(done) / static_cast<double>(all),
                    fmt::format("{} of {}", done, counted(all, "run")));
    return !Interrupts::pending();
  };
  const auto start = std::chrono::steady_clock::now();
  return {run_sweep_session(study, options,
                            {arguments.text("csv"), arguments.has("resume"), note, goes_on}),
          study.first_seed, study.runs, in_seconds(std::chrono::steady_clock::now() - start)};
}

Exit sweep_scenario(const Arguments& arguments) {
  if (arguments.has("resume") && !arguments.has("csv")) {
    throw InputError("--resume completes a table; name it with --csv");
  }
  const Study study = study_from(arguments);
  SweepOptions options = ranked_options_from(arguments);
  options.snapshots = snapshots_from(arguments, study.variants.size() > 1 &&
                                                    study.variants.front().scenario.has_robots());
  if (options.ranks != nullptr && options.ranks->rank() > 0) {
    const Interrupts interrupts;
    options.goes_on = [] { return !Interrupts::pending(); };
    assist_sweep(study, options);
    options.ranks->finish();
    return Exit::success;
  }
  print_remarks(study.remarks);
  std::ranges::for_each(unused_images(study.variants.front().scenario), note);
  const std::optional<ReportFile> report = report_from(arguments);
  SweepSummary summary = lead_sweep(arguments, study, options);
  arguments.has("json") ? print_json(summary.to_json()) : print(summary.to_text());
  finish_output();
  mention_limits(arguments, summary.result);
  mention_failures(arguments, study, summary, Outcome::step_limit, "reached max_steps");
  mention_failures(arguments, study, summary, Outcome::violation, "broke an expectation");
  mention_failures(arguments, study, summary, Outcome::error, "broke");
  if (!summary.complete()) {
    complain(arguments.has("csv")
                 ? "the sweep is not complete; the table keeps its runs, and --resume adds the rest"
                 : "the sweep is not complete; with --csv, it could have been resumed");
  }
  if (report) {
    std::vector<std::string> changes = arguments.all("set");
    summary.result.name += changes.empty() ? "" : fmt::format(" ({})", fmt::join(changes, ", "));
    report->write(sweep_report(summary.result, sweep_command_for(arguments, study),
                               summary.complete()
                                   ? std::vector<std::string>{}
                                   : std::vector<std::string>{"This sweep is not complete."}));
    note("the report is in " + report->path());
  }
  if (options.ranks != nullptr) {
    options.ranks->finish();
  }
  return summary.exit_status();
}

} // namespace

Subcommand sweep_command() {
  return {.name = "sweep",
          .usage = "SCENARIO [--runs R] [--vary KEY=VALUES]... [OPTIONS]",
          .summary = "Run a scenario many times, over seeds and settings",
          .operand = scenario_operand,
          .options = {{"runs", "R", "runs for each combination of values (1000)"},
                      {"vary", "KEY=VALUES",
                       "try these values of a key: V1,V2 or A..B or A..B:STEP; repeatable", true},
                      option::first_seed,
                      option::set,
                      option::threads,
                      option::no_snapshots,
                      option::snapshot_memory,
                      option::verify_snapshots,
                      {"csv", "FILE", "write a row for each run"},
                      {"resume", "", "keep the runs that the --csv file has, and add the rest"},
                      option::report,
                      option::json,
                      option::program_timeout},
          .examples = "  covey sweep paper --runs 1000 --vary agents.count=2..14\n"
                      "  covey sweep gossip --vary radio.link_drop=0..1:0.25 --csv loss.csv\n"
                      "  mpirun -n 8 covey sweep paper --runs 1000000 --csv big.csv --resume\n",
          .run = sweep_scenario};
}

} // namespace covey
