#include "cli/run_options.hpp"

#include <fmt/core.h>

#include "backends/checker_program.hpp"
#include "backends/placement.hpp"
#include "cli/interrupts.hpp"
#include "cli/logs.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "cli/output/junit.hpp"
#include "cli/output/progress.hpp"
#include "report/report_file.hpp"
#include "studies/run/pace.hpp"
#include "trace/trace_writer.hpp"
#include "util/durations.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

/// Writes one of a run's files. If that fails, so has the run.
void write_or_fail(Result& result, const std::function<void()>& write) {
  try {
    write();
  } catch (const RunError& error) {
    result.verdict = {Outcome::error, error.what()};
    result.why_not_reproducible = error.what();
  }
}

/// Empty if no command would repeat the run.
std::string command_to_repeat(const Arguments& arguments, const Scenario& scenario,
                              const RunSummary& summary) {
  const Result& result = summary.result;
  const bool only_controller =
      result.verdict.failure_kind && result.why_not_reproducible == result.verdict.reason;
  if (!result.changed_live && (only_controller || result.why_not_reproducible.empty())) {
    return run_command_for(arguments, result.seed);
  }
  // A replay goes as far as an interrupted run did.
  const bool replays = only_controller || result.why_not_reproducible.empty() ||
                       (result.verdict.outcome == Outcome::interrupted && !scenario.period);
  return replays && !summary.trace.empty() ? replay_command_for(summary.trace, scenario) : "";
}

/// Who follows or steers a run, as the arguments ask.
class Audience {
public:
  Audience(const Arguments& arguments, const Scenario& scenario, const std::optional<Key>& key) {
    const std::optional<Endpoint> control = arguments.listener("control", key.has_value());
    std::optional<std::chrono::milliseconds> period = arguments.duration("pace");
    if (period && scenario.period) {
      throw InputError("--pace slows a lock-step run; in real time, raise clock.realtime instead");
    }
    const std::optional<std::uint64_t> port = arguments.whole("watch-port", 1, 65'535);
    if (port && !arguments.has("watch")) {
      throw InputError("--watch-port is for --watch; add that, or remove it");
    }
    if (arguments.has("frames") && !(arguments.has("trace") && scenario.physics)) {
      throw InputError(
          "--frames needs --trace, and a scenario with world.physics; add them, or remove it");
    }
    if (const std::optional<std::string> path = arguments.text("trace")) {
      observers.push_back(&trace.emplace(*path, scenario, arguments.has("frames")));
    }
    if (arguments.has("report") || arguments.has("watch")) {
      observers.push_back(&buffer.emplace(scenario));
    }
    if (control) {
      observers.push_back(&control_.emplace(*control, key));
      note(fmt::format("taking `covey fault` commands on {}", control_->endpoint().str()));
    }
    if (arguments.has("watch")) {
      if (!period && !scenario.period) {
        period = std::chrono::milliseconds{100};
      }
      observers.push_back(&watch.emplace(*buffer, port.value_or(0), period));
      note(fmt::format("watch the run at {}", watch->url()));
    }
    if (period) {
      observers.push_back(
          &pace_.emplace(*period, control_ ? &*control_ : nullptr, watch ? &*watch : nullptr));
    }
  }

  std::vector<RunObserver*> observers;
  std::optional<TraceWriter> trace;
  std::optional<ReplayBuffer> buffer;
  std::optional<LiveView> watch;

private:
  std::optional<ControlServer> control_;
  std::optional<Pace> pace_;
};

void report(const Arguments& arguments, const RunSummary& summary, const std::string& repeat) {
  arguments.has("json") ? print_json(summary.to_json()) : print(summary.to_text());
  finish_output();
  for (const std::string& text : summary.warnings()) {
    warn(text);
  }
  if (summary.exit_status() == Exit::failed || summary.exit_status() == Exit::broken) {
    complain(summary.result.verdict.reason);
    print_error_text(repeat.empty() ? "" : fmt::format("Repeat with: {}\n", repeat));
  }
}

} // namespace

RunSummary supervise(const Scenario& scenario, const BackendOptions& options,
                     std::vector<RunObserver*> observers) {
  RunSummary summary{.name = scenario.name,
                     .backend = options.backend,
                     .workers = place_agents(scenario, options).size()};
  if (options.workers && options.workers != summary.workers) {
    note(fmt::format("these {} are shared among {}", counted(scenario.agent_count(), "agent"),
                     counted(summary.workers, "worker")));
  }
  if (options.backend == Backend::containers) {
    mention_missing_images(scenario);
  }
  Interrupts interrupts;
  Progress progress{scenario};
  observers.insert(observers.end(), {&interrupts, &progress});
  std::optional<CheckerProgram> checker;
  if (scenario.expect.checker) {
    observers.push_back(&checker.emplace(*scenario.expect.checker, options.deadlines.program));
  }
  const auto start = std::chrono::steady_clock::now();
  World world{scenario, std::move(observers)};
  run_backend(world, options);
  summary.seconds = in_seconds(std::chrono::steady_clock::now() - start);
  summary.result = world.result();
  return summary;
}

Exit run_and_report(const Arguments& arguments, const BackendOptions& options,
                    const std::optional<Key>& key) {
  const Scenario scenario = scenario_from(arguments).scenario;
  const std::optional<ReportFile> page = ReportFile::from(arguments);
  std::optional<OutputFile> junit;
  if (const std::optional<std::string> path = arguments.text("junit")) {
    junit.emplace(*path, "JUnit report", junit_magic);
  }
  Audience audience{arguments, scenario, key};
  RunSummary summary = supervise(scenario, options, audience.observers);
  Result& result = summary.result;
  if (audience.trace) {
    write_or_fail(result, [&] {
      audience.trace->finish(result);
      summary.trace = arguments.text("trace").value_or("");
    });
  } else if (result.changed_live && result.why_not_reproducible.empty()) {
    result.why_not_reproducible = "faults were changed live, and no --trace recorded them";
  }
  const std::string repeat = command_to_repeat(arguments, scenario, summary);
  RunDetails details = details_of(result);
  details.command = repeat;
  details.warnings = summary.warnings();
  if (audience.watch) {
    audience.watch->finish(details);
  }
  if (page) {
    write_or_fail(result, [&] {
      page->write(run_report(*audience.buffer, details));
      summary.report = page->path();
    });
  }
  if (junit) {
    write_or_fail(result, [&] { junit->write(to_junit(scenario, summary, repeat)); });
  }
  mention_logs(arguments, options.logs);
  report(arguments, summary, repeat);
  return summary.exit_status();
}

} // namespace covey
