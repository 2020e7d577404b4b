#include "cli/session.hpp"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/core.h>

#include "cli/console.hpp"
#include "cli/interrupts.hpp"
#include "cli/options.hpp"
#include "cli/pace.hpp"
#include "cli/progress.hpp"
#include "model/errors.hpp"
#include "studies/trace_writer.hpp"

namespace covey {
namespace {

void break_off(Summary& summary, const RunError& error) {
  summary.result.verdict = {Outcome::error, error.what()};
  summary.why_not_reproducible = error.what();
}

std::string shell_word(const std::string& word) {
  constexpr std::string_view plain =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/:";
  return !word.empty() && word.find_first_not_of(plain) == std::string::npos
             ? word
             : "'" + boost::replace_all_copy(word, "'", R"('\'')") + "'";
}

std::string command_to_repeat(const Arguments& arguments, const Summary& summary,
                              bool changed_live) {
  if (changed_live && !summary.trace.empty()) {
    return "covey replay " + shell_word(summary.trace);
  }
  std::string command = fmt::format("covey run {} --seed {}",
                                    shell_word(arguments.operands().front()), summary.result.seed);
  for (const std::string_view name : {"set", "backend", "workers"}) {
    for (const std::string& value : arguments.all(name)) {
      command += fmt::format(" --{} {}", name, shell_word(value));
    }
  }
  return command;
}

void report(const Arguments& arguments, const Summary& summary, bool changed_live) {
  arguments.has("json") ? print_json(summary.to_json()) : print(summary.to_text());
  finish_output();
  for (const std::string& text : summary.warnings()) {
    warn(text);
  }
  if (summary.exit_status() == Exit::failed || summary.exit_status() == Exit::broken) {
    complain(summary.result.verdict.reason);
    print_error_text(
        fmt::format("Repeat with: {}\n", command_to_repeat(arguments, summary, changed_live)));
  }
}

} // namespace

Summary supervise(const Scenario& scenario, const BackendOptions& options,
                  std::vector<Supervisor*> supervisors) {
  Summary summary{.name = scenario.name,
                  .backend = options.backend,
                  .workers = worker_count(options, scenario.agent_count())};
  if (options.workers > summary.workers) {
    note(fmt::format("{} can use only {}", counted(scenario.agent_count(), "agent"),
                     counted(summary.workers, "worker")));
  }
  Interrupts interrupts;
  Progress progress{scenario};
  supervisors.insert(supervisors.end(), {&interrupts, &progress});
  const auto start = std::chrono::steady_clock::now();
  World world{scenario, std::move(supervisors)};
  run_backend(world, options);
  summary.seconds = std::chrono::duration<double>{std::chrono::steady_clock::now() - start}.count();
  summary.result = world.result();
  if (!summary.result.verdict.reproducible()) {
    summary.why_not_reproducible = summary.result.verdict.reason;
  }
  return summary;
}

Exit run_and_report(const Arguments& arguments, const BackendOptions& options) {
  const std::optional<Endpoint> control = arguments.listener("control");
  const std::optional<std::chrono::milliseconds> period = arguments.duration("pace");
  const std::optional<std::string> trace_path = arguments.text("trace");
  const Scenario scenario = scenario_from(arguments).scenario;
  std::optional<TraceWriter> trace;
  std::optional<FaultDesk> desk;
  std::optional<Pace> pace;
  std::vector<Supervisor*> supervisors;
  if (trace_path) {
    supervisors.push_back(&trace.emplace(*trace_path, scenario));
  }
  if (control) {
    supervisors.push_back(&desk.emplace(*control));
    note(fmt::format("taking `covey fault` commands on {}", desk->endpoint().str()));
  }
  if (period) {
    supervisors.push_back(&pace.emplace(*period, desk ? &*desk : nullptr));
  }
  Summary summary = supervise(scenario, options, supervisors);
  const bool changed_live = desk && desk->changed_run();
  if (trace) {
    try {
      trace->finish(summary.result);
      summary.trace = trace_path.value_or("");
    } catch (const RunError& error) {
      break_off(summary, error);
    }
  } else if (changed_live && summary.why_not_reproducible.empty()) {
    summary.why_not_reproducible = "faults were changed live, and no --trace recorded them";
  }
  report(arguments, summary, changed_live);
  return summary.exit_status();
}

} // namespace covey
