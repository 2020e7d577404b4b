#include <fmt/core.h>

#include "actors/worker_actor.hpp"
#include "cli/commands/commands.hpp"
#include "cli/interrupts.hpp"
#include "cli/key_files.hpp"
#include "cli/logs.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "config/keys/exec.hpp"
#include "config/keys/fault_targets.hpp"
#include "config/keys/services.hpp"
#include "model/limits.hpp"
#include "network/worker/peer_port.hpp"
#include "process/line_process.hpp"
#include "robot/robot.hpp"
#include "robot/robot_plan.hpp"
#include "util/descriptors.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

std::string advertised_host(const Arguments& arguments, const Endpoint& listen) {
  const std::string host = arguments.text("advertise").value_or(listen.host);
  const std::optional<Endpoint> address = Endpoint::parse(host + ":1");
  if (!address || (address->any_host() && arguments.has("advertise"))) {
    throw InputError(fmt::format("other workers cannot dial {}; give this machine's name or IPv4 "
                                 "address, without a port, as --advertise HOST",
                                 excerpt(host)));
  }
  return address->host;
}

/// Reads A..B={exec: [...]}.
Assignment read_assignment(const std::string& text) {
  const std::string source = "--program " + excerpt(text);
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) {
    throw InputError(source +
                     ": write AGENTS=CONTROLLER, as in '1..3={exec: [python3, agent.py]}'");
  }
  const Node agents = parse_yaml_argument(text.substr(0, equals), source);
  const Node controller = parse_yaml_argument(text.substr(equals + 1), source);
  return {read_agent_range(Value{agents, "AGENTS"}, limits::agents),
          read_exec(Value{controller, "CONTROLLER"})};
}

ExecOptions programs_from(const Arguments& arguments) {
  ExecOptions programs{
      .logs = logs_from(arguments),
      .timeout = arguments.duration("program-timeout").value_or(deadlines_from(arguments).program)};
  for (const std::string& text : arguments.all("program")) {
    programs.assignments.push_back(read_assignment(text));
  }
  for (const std::string& text : arguments.all("name")) {
    const std::size_t equals = std::min(text.find('='), text.size());
    const Node agents = parse_yaml_argument(text.substr(0, equals), "--name");
    programs.names.add(
        {read_group_name(
             Value{parse_yaml_argument(text.substr(std::min(equals + 1, text.size())), "--name"),
                   "NAME"}),
         read_agent_range(Value{agents, "AGENTS"}, limits::agents)});
  }
  const std::vector<std::string> folders = arguments.all("program-folder");
  if (!folders.empty() && folders.size() != programs.assignments.size()) {
    throw InputError("--program-folder goes with --program; give one for each, or none");
  }
  for (std::size_t i = 0; i < folders.size(); ++i) {
    auto& [agents, program] = programs.assignments[i];
    program.folder = folders[i];
  }
  if (!arguments.command().empty()) {
    programs.assignments.push_back({{1, limits::agents}, {arguments.command()}});
  }
  if (const std::optional<std::string> name = arguments.text("python")) {
    if (!arguments.command().empty()) {
      throw InputError("--python and a command after -- each name the controller; keep one");
    }
    const Node node =
        parse_yaml_argument(fmt::format("{{python: {}}}", json_text(*name)), "--python");
    programs.assignments.push_back({{1, limits::agents}, read_exec(Value{node})});
  }
  return programs;
}

std::optional<AgentRange> among_from(const Arguments& arguments) {
  arguments.exclude("first", "among");
  const std::optional<std::string> text = arguments.text("among");
  if (!text) {
    return std::nullopt;
  }
  const Node range = parse_yaml_argument(*text, "--among");
  return read_agent_range(Value{range, "its value"}, limits::agents);
}

std::vector<pb::RobotPlan> robots_from(const Arguments& arguments) {
  arguments.exclude("scenario", "robots");
  const std::optional<std::string> path = arguments.text("scenario");
  if (!path) {
    return plans_from_word(arguments.text("robots").value_or(""));
  }
  std::vector<pb::RobotPlan> plans = robot_plans_of(load_scenario(*path, {}).scenario);
  if (plans.empty() || std::ranges::any_of(plans, [](const pb::RobotPlan& plan) {
        return plan.command().empty() && plan.services().empty();
      })) {
    throw InputError(fmt::format(
        "--scenario is for groups with a `command`, and {} lacks one; remove it, or add that",
        *path));
  }
  return plans;
}

Exit host_agents(const Arguments& arguments) {
  exit_on_interrupt();
  const std::optional<CurveKey> key = agent_key_from(arguments, deadlines_from(arguments).join);
  const Endpoint listen = arguments.listener("listen", key.has_value()).value_or(Endpoint{});
  const WorkerOptions options{
      .world = arguments.target("world").str(),
      .count = static_cast<std::uint32_t>(arguments.whole("count", 1, limits::agents).value_or(1)),
      .first = static_cast<AgentId>(arguments.whole("first", 1, limits::agents).value_or(0)),
      .among = among_from(arguments),
      .key = key,
      .listen = listen,
      .advertise = advertised_host(arguments, listen),
      .programs = programs_from(arguments),
      .robots = robots_from(arguments),
      .deadlines = deadlines_from(arguments)};
  std::size_t descriptors = PeerPort::descriptors_for(1) +
                            (options.robots.empty() ? 0 : options.count * Robot::descriptors);
  for (const auto& [agents, program] : options.programs.assignments) {
    descriptors +=
        std::min(agents.last - agents.first + 1, options.count) * LineProcess::descriptors;
  }
  reserve_descriptors(descriptors, "this worker needs");
  if (!arguments.has("quiet")) {
    note(fmt::format("joining the world at {}, once it is there", options.world));
  }
  const WorkerExit exit_status = run_worker(options);
  if (!arguments.has("quiet")) {
    exit_status.failed ? complain(exit_status.reason)
                       : note("the run has ended: " + exit_status.reason);
  }
  mention_logs(arguments, options.programs.logs);
  return exit_status.failed ? Exit::broken : Exit::success;
}

} // namespace

Subcommand agent_command() {
  return {
      .name = "agent",
      .usage = "--world ENDPOINT [OPTIONS] [-- COMMAND...]",
      .summary = "Host agents for a world, which may start before or after",
      .takes_command = true,
      .options = {{"world", "ENDPOINT", "the world's --listen address"},
                  {"count", "N", "how many agents to host (1)"},
                  {"first", "ID", "the number of the first of them; by default the next free one"},
                  {"among", "A..B", "take the next free ones of these"},
                  {"listen", "ENDPOINT", "where other workers send messages (tcp://127.0.0.1:*)"},
                  {"advertise", "HOST",
                   "the host that they dial: by default that of --listen, or for * the one that "
                   "the world sees"},
                  {"python", "FILE.py:NAME", "run this Python class as their controller"},
                  {"name", "A..B=NAME",
                   "that group's name, for its logs; repeatable, in their order", true},
                  {"program", "A..B={exec: [...]}",
                   "run a program for just these agents; repeatable", true},
                  {"program-folder", "DIR",
                   "where that program starts, for a name that is not UTF-8; one for each", true},
                  option::logs,
                  {"timeout", "TIME",
                   "give up on a world (30s) or a program (10s) that is silent this long"},
                  {"program-timeout", "TIME", "the same, for programs only"},
                  option::join_timeout,
                  option::keys,
                  {"await-keys", "DIR",
                   "the same, once the world's --publish-keys has put them there"},
                  option::insecure,
                  {"scenario", "FILE", "run the unmodified programs and probes of this scenario"},
                  {"robots", "PLANS", "the same, as `covey run` and `covey compose` pass it"},
                  {"quiet", "", "say nothing that the world reports too"}},
      .examples = "  covey agent --world tcp://127.0.0.1:7000 --count 5\n"
                  "  covey agent --world tcp://127.0.0.1:7000 -- python3 agent.py\n"
                  "  covey agent --world tcp://10.0.0.1:7000 --listen 'tcp://*:*' --keys keys\n",
      .run = host_agents};
}

} // namespace covey
