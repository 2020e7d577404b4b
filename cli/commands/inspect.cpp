#include "studies/run/inspect.hpp"

#include <csignal>

#include "cli/commands/commands.hpp"
#include "cli/interrupts.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "cli/snapshot_options.hpp"
#include "config/keys/fault_targets.hpp"
#include "studies/trial_runner.hpp"
#include "util/durations.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

std::vector<std::optional<Time>> moments_from(const Arguments& arguments) {
  std::vector<std::optional<Time>> moments;
  for (const std::string& text : arguments.all("at")) {
    if (!moments.emplace_back(parse_time(text))) {
      throw InputError(
          fmt::format("--at must be a time with its unit, as in 3.214s, not {}", excerpt(text)));
    }
  }
  moments.resize(std::max<std::size_t>(moments.size(), 1));
  return moments;
}

Exit inspect_scenario(const Arguments& arguments) {
  exit_on_interrupt();
  const Scenario scenario = scenario_from(arguments).scenario;
  require_direct(scenario, "inspect");
  const Node wanted = parse_yaml_argument(arguments.text("agent").value_or("1"), "--agent");
  const AgentNames names = scenario.names();
  const auto [agent, last] =
      read_agent_range(Value{wanted, "its value"}, scenario.agent_count(), names);
  if (agent != last) {
    throw InputError(
        fmt::format("--agent names several robots; choose one, as in {}", names.host(agent)));
  }
  const Group& group = scenario.group_of(agent);
  if (!group.robot || (group.robot->command.empty() && !group.has_services())) {
    throw InputError(fmt::format("{} has no `command`, and so no robot of this machine to look "
                                 "into; choose another --agent",
                                 names.text(agent)));
  }
  std::vector<std::string_view> services;
  for (const Service& service : group.robot->services) {
    services.emplace_back(service.name);
  }
  if (arguments.has("service") && services.empty()) {
    throw InputError("--service is for the robots of a Compose file; remove it");
  }
  const auto service =
      static_cast<int>(services.empty() ? 0 : arguments.choice("service", services));
  const std::vector<std::optional<Time>> moments = moments_from(arguments);
  const std::shared_ptr<SnapshotCache> snapshots = snapshots_from(arguments, moments.size() > 1);
  bool has_succeeded = true;
  for (const std::optional<Time>& moment : moments) {
    exit_on_interrupt();
    const ChildEnd end = inspect_robot(scenario, {.agent = agent,
                                                  .service = service,
                                                  .time = moment,
                                                  .command = arguments.command(),
                                                  .timeout = deadlines_from(arguments).program,
                                                  .snapshots = snapshots.get(),
                                                  .output = output_descriptor(),
                                                  .on_note = note,
                                                  .on_start = [] {
                                                    std::signal(SIGINT, SIG_IGN);
                                                  }}); // Ctrl-C is then the command's.
    has_succeeded = has_succeeded && end.exited && end.number == 0;
  }
  return has_succeeded ? Exit::success : Exit::failed;
}

} // namespace

Subcommand inspect_command() {
  return {.name = "inspect",
          .usage = "SCENARIO [--agent N] [--at TIME] [OPTIONS] [-- COMMAND...]",
          .summary = "Stop a run of programs, and look into a robot with a shell or a debugger",
          .operand = scenario_operand,
          .takes_command = true,
          .options = {{"agent", "N", "the robot to enter, by its number or its name (1)"},
                      {"service", "NAME", "whose files to see, in a robot with several services"},
                      {"at", "TIME",
                       "when to stop, as in 3.214s; by default at the run's end; repeatable", true},
                      option::no_snapshots,
                      option::snapshot_memory,
                      option::seed,
                      option::set,
                      option::program_timeout},
          .examples = "  covey inspect failure.yaml --agent 2 --at 3.214s\n"
                      "  covey inspect failure.yaml -- ss -uap\n"
                      "  covey inspect failure.yaml --at 2s -- sh -c 'gdb -p $(pgrep -o serf)'\n",
          .run = inspect_scenario};
}

} // namespace covey
