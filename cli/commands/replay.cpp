#include <fmt/core.h>

#include "cli/commands/commands.hpp"
#include "cli/logs.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "cli/run_options.hpp"
#include "config/service_loader.hpp"
#include "studies/run/warnings.hpp"
#include "trace/replay.hpp"
#include "util/errors.hpp"
#include "util/shell.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

/// A trace may come from anyone, so its commands run only once the user has seen them.
void require_consent(const Scenario& scenario, const Arguments& arguments) {
  std::string commands;
  for (const Assignment& assignment : assignments_of(scenario)) {
    commands += fmt::format("\n  {}   (in {})", shell_line(assignment.program.command),
                            shell_word(assignment.program.folder));
  }
  if (const std::optional<ExecCommand>& checker = scenario.expect.checker) {
    commands +=
        fmt::format("\n  {}   (in {})", shell_line(checker->command), shell_word(checker->folder));
  }
  Scenario::each_python_function(scenario, [&](const std::string&, const ExecCommand& name) {
    commands += fmt::format("\n  {}   (in {})", shell_line(name.command), shell_word(name.folder));
  });
  for (const Probe& probe : scenario.probes) {
    commands += fmt::format("\n  {}   (a probe)", shell_line(probe.command));
  }
  for (const Group& group : scenario.groups) {
    if (group.robot && !scenario.compose_file_of(*group.robot).empty()) {
      commands += fmt::format("\n  {} of {}", group.label(),
                              shell_word(scenario.compose_file_of(*group.robot)));
    } else if (group.robot) {
      std::vector<std::string> words;
      words.reserve(group.robot->env.size() + group.robot->command.size());
      for (const auto& [name, value] : group.robot->env) {
        words.push_back(fmt::format("{}={}", name, value));
      }
      words.insert(words.end(), group.robot->command.begin(), group.robot->command.end());
      commands +=
          fmt::format("\n  {}   (in {})", shell_line(words),
                      shell_word(group.has_services() ? group.robot->rootfs : group.robot->folder));
      for (const Volume& volume : group.robot->volumes) {
        commands += ", with " + shell_word(volume.source);
      }
    }
    if (!group.image.empty() && arguments.text("backend") == name_of(Backend::containers)) {
      commands += "\n  the image " + group.image;
    }
  }
  if (!commands.empty() && !arguments.has("allow-exec")) {
    throw InputError(
        "replaying this trace would run the commands below; add --allow-exec if you trust them" +
        commands);
  }
}

Exit replay_trace(const Arguments& arguments) {
  const BackendOptions options = backend_from(arguments);
  TraceReader trace{arguments.operands().front()};
  Replay replay{trace};
  require_consent(trace.scenario(), arguments);
  Scenario scenario = trace.scenario();
  ServiceLoader loader;
  loader.keeps_images = true;
  Remarks remarks;
  loader.load(scenario, remarks);
  print_remarks(remarks);
  RunSummary summary = run_observed(scenario, options, replay);
  mention_logs(arguments, options.logs);
  const bool compared = summary.result.verdict.by_the_rules() || replay.stopped_run();
  const std::optional<Difference> difference = compared ? replay.difference() : std::nullopt;
  const bool matches = compared && !difference;
  if (matches) {
    // The run of a cut-off trace has gone one step further.
    summary.result.digest = replay.digest();
  }
  if (arguments.has("json")) {
    Json object = summary.to_json();
    object["matches"] = matches;
    if (difference && !other_revision_text(trace.scenario()).empty()) {
      object["virtual_time_revision"] = {{"trace", *trace.scenario().revision},
                                         {"now", virtual_time_revision}};
    }
    if (difference) {
      object["difference"] = {{"step", difference->step}, {"what", difference->what}};
    }
    print_json(object);
  } else if (matches) {
    print(fmt::format("{}The replay matches the trace at steps {} to {}.\n", summary.to_text(),
                      replay.steps_matched().first, replay.steps_matched().second));
  }
  // A filter that took a live fault away may be why the run differs.
  for (Snapshot rest; difference && trace.next(rest);) {
  }
  if (const std::optional<std::string> warning = trace.warning(); warning && compared) {
    warn(*warning);
  }
  if (matches && replay.stopped_run() && trace.result() &&
      trace.result()->steps() == replay.steps_matched().second) {
    note("the replay stops where the recorded run broke off: " +
         printable(trace.result()->reason(), 300));
  }
  if (difference) {
    if (const std::string why = other_revision_text(trace.scenario()); !why.empty()) {
      warn(why);
    }
    complain(
        fmt::format("the replay first differs at step {}: {}", difference->step, difference->what));
    if (trace.scenario().has_robots() && !trace.has_calls()) {
      note("a trace that was made with --strace also names the first call that differs");
    }
    return Exit::failed;
  }
  if (!compared) {
    complain(summary.result.verdict.reason);
  }
  return compared ? Exit::success : summary.exit_status();
}

} // namespace

Subcommand replay_command() {
  return {.name = "replay",
          .usage = "TRACE [OPTIONS]",
          .summary = "Run a trace again, and name the first step that differs",
          .operand = "a trace",
          .options = {option::backend,
                      option::workers,
                      option::json,
                      {"allow-exec", "", "run the programs that the trace names"},
                      option::logs,
                      option::strace,
                      option::image,
                      option::timeout,
                      option::join_timeout},
          .examples = "  covey replay run.mcap\n"
                      "  covey replay run.mcap --backend processes\n",
          .run = replay_trace};
}

} // namespace covey
