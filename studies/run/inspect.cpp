#include "studies/run/inspect.hpp"

#include <filesystem>

#include <fmt/core.h>

#include "backends/backend.hpp"
#include "backends/direct_robots.hpp"
#include "network/worker/peer_port.hpp"
#include "process/python_host.hpp"
#include "robot/contract.hpp"
#include "robot/service_plan.hpp"
#include "util/durations.hpp"

namespace covey {
namespace {

/// It gets the program's own variables and folder, and the terminal's type.
ChildEnd run_inside(pid_t init, const pb::RobotPlan& plan, const Inspection& inspection) {
  const pb::Service& service = plan.services(inspection.service);
  const bool is_image = !service.unpacked().empty();
  std::vector<std::string> words{"nsenter",
                                 "--user",
                                 is_image
                                     ? fmt::format("--mount=/proc/{}/fd/{}", init,
                                                   first_namespace_descriptor + inspection.service)
                                     : "--mount",
                                 "--net",
                                 "--pid",
                                 "--uts",
                                 "--ipc",
                                 fmt::format("--target={}", init)};
  if (geteuid() != 0) { // It is the robot's root already, and may not set its groups.
    words.emplace_back("--preserve-credentials");
  }
  if (is_image) { // Its `env` may know no options, if it has one.
    words.insert(words.end(),
                 {"/bin/sh", "-c", R"(cd "$0" && exec env -i "$@")", service.folder()});
  } else {
    words.insert(words.end(), {"env", "-i", "--default-signal", "--chdir=" + service.folder()});
  }
  words.insert(words.end(), service.environment().begin(), service.environment().end());
  const char* terminal = std::getenv("TERM");
  words.push_back(fmt::format("TERM={}", terminal == nullptr ? "dumb" : terminal));
  words.push_back(fmt::format("PS1={}# ", host_name_in(plan, inspection.agent)));
  words.insert(words.end(), inspection.command.begin(), inspection.command.end());
  if (inspection.command.empty() && is_image) {
    words.emplace_back("/bin/sh");
  } else if (inspection.command.empty()) {
    words.insert(words.end(), {"bash", "--norc"});
  }
  try {
    return ChildProcess{ExecCommand{words},
                        {.stdio = {-1, inspection.output, -1}, .own_group = false}}
        .wait();
  } catch (const std::system_error& error) {
    throw RunError(
        fmt::format("cannot start nsenter: {}; install util-linux", error.code().message()));
  }
}

} // namespace

ChildEnd inspect_robot(const Scenario& scenario, const Inspection& inspection) {
  load_python(scenario, inspection.timeout);
  reserve_descriptors(PeerPort::descriptors_for(0) + descriptors_for_programs(scenario) +
                          descriptors_for_robots(scenario),
                      "this run's programs need");
  World world{scenario};
  ExecControllers programs{{.assignments = assignments_of(scenario), .timeout = inspection.timeout},
                           [] {}};
  DirectRobots robots{world, inspection.timeout, [] {}};
  robots.snapshots = inspection.snapshots;
  robots.last_moment = inspection.time.value_or(Time::max());
  const auto now = [&] { return time_of(world.snapshot().step, scenario.step_length()); };
  for (Direct direct{world, programs, &robots}; direct.advance() && now() < robots.last_moment;) {
  }
  const std::string moment = moment_text(std::min(now(), robots.last_moment));
  if (world.ended()) {
    const std::string& reason = world.verdict().reason;
    inspection.on_note(
        fmt::format("the run has ended at {}{}", moment, reason.empty() ? "" : ": " + reason));
  }
  const std::optional<pid_t> init = robots.find(inspection.agent)->release();
  if (!init) {
    throw InputError(fmt::format("{} is down at {}; choose another --at",
                                 scenario.names().text(inspection.agent), moment));
  }
  inspection.on_note(
      fmt::format("{} stands still at {}; `ps` shows its processes, and `gdb -p` attaches to one",
                  scenario.names().text(inspection.agent), moment));
  inspection.on_start();
  return run_inside(*init, robots.find(inspection.agent)->plan(), inspection);
}

} // namespace covey
