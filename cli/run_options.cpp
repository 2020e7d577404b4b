#include "cli/run_options.hpp"

#include <filesystem>
#include <fmt/core.h>
#include <fstream>

#include "cli/caller.hpp"
#include "cli/interrupts.hpp"
#include "cli/logs.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "cli/output/junit.hpp"
#include "cli/output/progress.hpp"
#include "model/world/crowding.hpp"
#include "studies/hunt/reproducer.hpp"
#include "studies/run/warnings.hpp"
#include "util/errors.hpp"
#include "util/output_file.hpp"

namespace covey {

namespace {

SessionOptions session_from(const Arguments& arguments, const Scenario& scenario,
                            const BackendOptions& backend, const std::optional<CurveKey>& key) {
  SessionOptions options{.backend = backend,
                         .trace = arguments.text("trace"),
                         .camera_images = arguments.has("frames"),
                         .payloads = !arguments.has("no-payloads"),
                         .pcap = arguments.text("pcap"),
                         .verifies = arguments.has("verify"),
                         .report = report_from(arguments),
                         .control = arguments.listener("control", key.has_value()),
                         .control_key = key,
                         .watch_port = arguments.whole("watch-port", 1, 65'535),
                         .pace = arguments.duration("pace"),
                         .interrupted = Interrupts::pending,
                         .run_command = run_command_for(arguments, scenario.seed),
                         .replay_command =
                             replay_command_for(arguments.text("trace").value_or(""), scenario)};
  if (options.pace && scenario.period) {
    throw InputError("--pace slows a lock-step run; in real time, raise clock.realtime instead");
  }
  if (arguments.has("watch")) {
    options.watch_port = options.watch_port.value_or(0);
  } else if (options.watch_port) {
    throw InputError("--watch-port is for --watch; add that, or remove it");
  }
  if (options.verifies && scenario.period) {
    throw InputError(
        "--verify needs a run that repeats, and one in real time does not; use another clock");
  }
  require_frames_for_pcap(arguments, scenario);
  for (const std::string_view other : {"trace", "report", "junit"}) {
    arguments.keep_apart("pcap", other);
  }
  if (!options.payloads && !options.trace) {
    throw InputError("--no-payloads is for --trace; add that, or remove it");
  }
  if (options.camera_images && !(options.trace && scenario.physics)) {
    throw InputError(
        "--frames needs --trace, and a scenario with world.physics; add them, or remove it");
  }
  return options;
}

bool is_saved_failure(const std::string& path) {
  std::string line;
  std::error_code ignored; // A pipe has been read already.
  return std::filesystem::is_regular_file(path, ignored) &&
         std::getline(std::ifstream{path}, line) && line.starts_with(reproducer_magic);
}

RunSummary run_at_terminal(const Scenario& scenario, const SessionOptions& options) {
  Interrupts interrupts;
  Progress progress{scenario};
  return {run_session(scenario, options, {&interrupts, &progress}), scenario.name,
          options.backend.backend, scenario.spoken_step_length()};
}

} // namespace

RunSummary run_observed(const Scenario& scenario, const BackendOptions& backend,
                        RunObserver& observer) {
  Interrupts interrupts;
  Progress progress{scenario};
  return {{run_scenario(scenario, backend, {&observer, &interrupts, &progress})},
          scenario.name,
          backend.backend};
}

Exit run_and_print(const Arguments& arguments, const BackendOptions& backend,
                   const std::optional<CurveKey>& key) {
  Scenario scenario = scenario_from(arguments).scenario;
  if (!scenario.revision && scenario.has_robots() && is_saved_failure(scenario_path(arguments))) {
    scenario.revision = 1;
  }
  refuse_crowded_start(scenario);
  SessionOptions options = session_from(arguments, scenario, backend, key);
  // On the caller's own thread, its debugger and Ctrl-C reach its controllers. Robots run side by
  // side without workers, whose messages would be most of what an idle step costs.
  const bool has_robots_alone = scenario.has_only_robots() && backend.backend == Backend::actors &&
                                !arguments.has("join-timeout");
  if ((caller != nullptr || has_robots_alone) && !arguments.has("backend") && !backend.workers &&
      !scenario.period) {
    options.backend.backend = Backend::direct;
  }
  std::optional<OutputFile> junit;
  if (const std::optional<std::string> path = arguments.text("junit")) {
    junit.emplace(*path, "JUnit report", junit_magic);
  }
  RunSummary summary = run_at_terminal(scenario, options);
  if (const std::string why = other_revision_text(scenario);
      !why.empty() && is_success(summary.result.verdict.outcome)) {
    summary.result.programs->warnings.push_back("the saved failure did not show, but " + why);
  }
  if (junit) {
    write_or_fail(summary.result, [&] { junit->write(to_junit(scenario, summary)); });
  }
  mention_logs(arguments, backend.logs);
  arguments.has("json") ? print_json(summary.to_json()) : print(summary.to_text());
  finish_output();
  std::ranges::for_each(warnings_of(summary.result), warn);
  if (summary.difference) {
    complain(fmt::format("the second run first differs at step {}: {}", summary.difference->step,
                         summary.difference->what));
  }
  if (!is_success(summary.result.verdict.outcome) && summary.exit_status() != Exit::interrupted) {
    complain(summary.result.verdict.reason);
    print_error_text(summary.repeat.empty() ? ""
                                            : fmt::format("Repeat with: {}\n", summary.repeat));
  }
  return summary.exit_status();
}

} // namespace covey
