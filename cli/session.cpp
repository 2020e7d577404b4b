#include "cli/session.hpp"

#include <fmt/core.h>

#include "actors/placement.hpp"
#include "cli/console.hpp"
#include "cli/interrupts.hpp"
#include "cli/junit.hpp"
#include "cli/logs.hpp"
#include "cli/options.hpp"
#include "cli/own_files.hpp"
#include "cli/pace.hpp"
#include "cli/progress.hpp"
#include "model/errors.hpp"
#include "model/spelling.hpp"
#include "studies/trace_writer.hpp"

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
std::string command_to_repeat(const Arguments& arguments, const Summary& summary,
                              bool changed_live) {
  const Result& result = summary.result;
  const bool only_controller =
      result.verdict.controller_failed && result.why_not_reproducible == result.verdict.reason;
  if (!only_controller && !result.why_not_reproducible.empty()) {
    return {};
  }
  if (changed_live && summary.trace.empty()) {
    return {};
  }
  if (changed_live) {
    return own_command() + " replay " + shell_word(summary.trace);
  }
  return run_command_for(arguments, result.seed);
}

void report(const Arguments& arguments, const Summary& summary, const std::string& repeat) {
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

Summary supervise(const Scenario& scenario, const BackendOptions& options,
                  std::vector<Supervisor*> supervisors) {
  Summary summary{.name = scenario.name,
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
  supervisors.insert(supervisors.end(), {&interrupts, &progress});
  const auto start = std::chrono::steady_clock::now();
  World world{scenario, std::move(supervisors)};
  run_backend(world, options);
  summary.seconds = std::chrono::duration<double>{std::chrono::steady_clock::now() - start}.count();
  summary.result = world.result();

  return summary;
}

Exit run_and_report(const Arguments& arguments, const BackendOptions& options,
                    const std::optional<Key>& key) {
  const std::optional<Endpoint> control = arguments.listener("control", key.has_value());
  const std::optional<std::chrono::milliseconds> period = arguments.duration("pace");
  const std::optional<std::string> trace_path = arguments.text("trace");
  const Scenario scenario = scenario_from(arguments).scenario;
  if (period && scenario.period) {
    throw InputError("--pace slows a lock-step run; in real time, raise clock.realtime instead");
  }
  std::optional<OutputFile> junit;
  if (const std::optional<std::string> path = arguments.text("junit")) {
    junit.emplace(*path, "JUnit report", junit_magic);
  }
  std::optional<TraceWriter> trace;
  std::optional<FaultDesk> desk;
  std::optional<Pace> pace;
  std::vector<Supervisor*> supervisors;
  if (trace_path) {
    supervisors.push_back(&trace.emplace(*trace_path, scenario));
  }
  if (control) {
    supervisors.push_back(&desk.emplace(*control, key));
    note(fmt::format("taking `covey fault` commands on {}", desk->endpoint().str()));
  }
  if (period) {
    supervisors.push_back(&pace.emplace(*period, desk ? &*desk : nullptr));
  }
  Summary summary = supervise(scenario, options, supervisors);
  const bool changed_live = desk && desk->changed_run();
  if (trace) {
    write_or_fail(summary.result, [&] {
      trace->finish(summary.result);
      summary.trace = trace_path.value_or("");
    });
  } else if (changed_live && summary.result.why_not_reproducible.empty()) {
    summary.result.why_not_reproducible = "faults were changed live, and no --trace recorded them";
  }
  const std::string repeat = command_to_repeat(arguments, summary, changed_live);
  if (junit) {
    write_or_fail(summary.result, [&] { junit->write(to_junit(scenario, summary, repeat)); });
  }
  mention_logs(arguments, options.logs);
  report(arguments, summary, repeat);
  return summary.exit_status();
}

} // namespace covey
