#include "studies/run/inspect.hpp"

#include <csignal>

#include "cli/commands/commands.hpp"
#include "cli/interrupts.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "studies/trial_runner.hpp"
#include "util/durations.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

std::optional<Time> moment_from(const Arguments& arguments) {
  const std::optional<std::string> text = arguments.text("at");
  const std::optional<Time> time = text ? parse_time(*text) : std::nullopt;
  if (text && !time) {
    throw InputError(
        fmt::format("--at must be a time with its unit, as in 3.214s, not {}", excerpt(*text)));
  }
  return time;
}

Exit inspect_scenario(const Arguments& arguments) {
  exit_on_interrupt();
  const Scenario scenario = scenario_from(arguments).scenario;
  require_direct(scenario, "inspect");
  const auto agent =
      static_cast<AgentId>(arguments.whole("agent", 1, scenario.agent_count()).value_or(1));
  if (!scenario.is_robot(agent) || scenario.group_of(agent).robot->command.empty()) {
    throw InputError(
        fmt::format("agent {} has no `command`, and so no robot of this machine to look "
                    "into; choose another --agent",
                    agent));
  }
  const ChildEnd end = inspect_robot(scenario, {.agent = agent,
                                                .time = moment_from(arguments),
                                                .command = arguments.command(),
                                                .timeout = deadlines_from(arguments).program,
                                                .output = output_descriptor(),
                                                .on_note = note,
                                                .on_start = [] {
                                                  std::signal(SIGINT, SIG_IGN);
                                                }}); // Ctrl-C is then the command's.
  return end.exited && end.number == 0 ? Exit::success : Exit::failed;
}

} // namespace

Subcommand inspect_command() {
  return {.name = "inspect",
          .usage = "SCENARIO [--agent N] [--at TIME] [OPTIONS] [-- COMMAND...]",
          .summary = "Stop a run of programs, and look into a robot with a shell or a debugger",
          .operand = scenario_operand,
          .takes_command = true,
          .options = {{"agent", "N", "the robot to enter (1)"},
                      {"at", "TIME", "when to stop, as in 3.214s; by default at the run's end"},
                      option::seed,
                      option::set,
                      option::program_timeout},
          .examples = "  covey inspect failure.yaml --agent 2 --at 3.214s\n"
                      "  covey inspect failure.yaml -- ss -uap\n"
                      "  covey inspect failure.yaml --at 2s -- sh -c 'gdb -p $(pgrep -o serf)'\n",
          .run = inspect_scenario};
}

} // namespace covey
