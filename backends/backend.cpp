#include "backends/backend.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "actors/world_actor.hpp"
#include "backends/call_logs.hpp"
#include "backends/checker_program.hpp"
#include "backends/containers/container_launcher.hpp"
#include "backends/direct/direct.hpp"
#include "backends/direct_robots.hpp"
#include "backends/launchers.hpp"
#include "backends/placement.hpp"
#include "backends/robot_logs.hpp"
#include "network/key_refusals.hpp"
#include "network/worker/peer_port.hpp"
#include "network/world/lockstep_coordinator.hpp"
#include "network/world/realtime_coordinator.hpp"
#include "process/python_host.hpp"
#include "robot/robot.hpp"
#include "robot/robot_plan.hpp"
#include "util/descriptors.hpp"
#include "util/durations.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

using namespace std::chrono_literals;

/// Tells the user at once what the result would only show later.
class RunNotes final : public RunObserver {
public:
  explicit RunNotes(const BackendOptions& options) : options_(options) {}

  void between_steps(World& world) override {
    if (world.nobody_left() && !told_) {
      told_ = true;
      options_.on_note("every agent is down for good, so nothing more happens until max_steps; a "
                       "crash with `until` brings them back");
    }
    while_waiting(world);
  }

  void while_waiting(World& /*world*/) override {
    if (const std::shared_ptr<KeyRefusals> watched = refusals.lock()) {
      watched->report();
    }
  }

  std::weak_ptr<KeyRefusals> refusals; ///< It ends with the world's socket.

private:
  const BackendOptions& options_;
  bool told_ = false;
};

/// Runs `work`, and makes what goes wrong in it the world's verdict.
void run_or_end_world(World& world, const std::function<void()>& work) {
  try {
    work();
  } catch (const InputError&) {
    throw;
  } catch (const std::exception& error) {
    // An observer may fail in turn, on the last snapshot. The first failure stays the verdict.
    if (!world.ended()) {
      run_or_end_world(world, [&] { world.end(verdict_of(error)); });
    }
  }
}

ExecOptions programs_for(const World& world, const BackendOptions& options) {
  return {assignments_of(world.scenario()), options.logs, options.deadlines.program,
          world.scenario().names()};
}

std::unique_ptr<Launcher> open_world(const World& world, const BackendOptions& options,
                                     const Context& context, Socket& socket) {
  // The world's own deadlines decide. Its workers' only keep them from waiting for ever.
  WorkerOptions shared{.programs = programs_for(world, options),
                       .robots = robot_plans_of(world.scenario()),
                       .deadlines = {std::max(options.deadlines.answer, Deadlines{}.answer),
                                     std::max(options.deadlines.join, Deadlines{}.join)}};
  if (options.backend == Backend::actors) {
    shared.world = "inproc://world";
    shared.context = context;
    socket.raw().bind(shared.world);
    return make_thread_launcher(shared);
  }
  if (options.backend == Backend::containers) {
    return make_container_launcher(world.scenario(), options.image, socket, shared);
  }
  socket.admit_only(options.key, Role::agent);
  const Endpoint bound = socket.bind(options.listen);
  if (options.backend == Backend::by_hand) {
    options.on_note(fmt::format("waiting for agents on {}", bound.str()));
  }
  shared.world = bound.str();
  return options.backend == Backend::processes ? make_process_launcher(options.program, shared)
                                               : nullptr;
}

std::unique_ptr<Coordinator> make_coordinator(World& world, Socket& socket, Launcher* launcher,
                                              const BackendOptions& options) {
  if (world.scenario().period) {
    return std::make_unique<RealtimeCoordinator>(world, socket, launcher, options.deadlines,
                                                 options.on_note);
  }
  return std::make_unique<LockstepCoordinator>(world, socket, launcher, options.deadlines,
                                               options.on_note);
}

void run_on_sockets(World& world, const BackendOptions& options,
                    const std::vector<AgentRange>& workers, RunNotes& notes) {
  const std::size_t own =
      options.backend == Backend::actors
          ? workers.size() * (workers.size() + 1) + descriptors_for_programs(world.scenario())
          : 0;
  reserve_descriptors(PeerPort::descriptors_for(workers.size()) + own +
                          descriptors_for_robots(world.scenario()),
                      "this run needs");
  const Context context = make_context(options.key || options.backend == Backend::containers);
  Socket socket{context, zmq::socket_type::router, 500ms};
  const std::shared_ptr<KeyRefusals> refusals =
      options.backend == Backend::by_hand
          ? std::make_shared<KeyRefusals>(socket, "`covey agent`", options.key.has_value(),
                                          options.on_note)
          : nullptr;
  notes.refusals = refusals;
  const std::unique_ptr<Launcher> launcher = open_world(world, options, context, socket);
  const auto coordinator = make_coordinator(world, socket, launcher.get(), options);
  run_or_end_world(world, [&] {
    for (std::size_t i = 0; i < workers.size() && world.keep_waiting(); ++i) {
      launcher->start(workers[i].first, workers[i].last - workers[i].first + 1);
    }
    if (!world.ended()) {
      run_world_actor(*coordinator, socket);
    }
  });
  coordinator->stop();
}

void run_in_a_loop(World& world, const BackendOptions& options) {
  if (const std::size_t count =
          descriptors_for_programs(world.scenario()) + descriptors_for_robots(world.scenario());
      count > 0) {
    reserve_descriptors(PeerPort::descriptors_for(0) + count, "this run's programs need");
  }
  const auto on_wait = [&] {
    if (!world.keep_waiting()) {
      throw std::runtime_error("the run has ended");
    }
  };
  ExecControllers programs{programs_for(world, options), on_wait};
  programs.keeps_python_apart = options.keeps_python_apart;
  DirectRobots robots{world, options.deadlines.program, on_wait};
  run_or_end_world(world, [&] { run_direct(world, programs, &robots); });
}

} // namespace

std::size_t descriptors_for_robots(const Scenario& scenario) {
  return scenario.robots_among({1, limits::agents}) *
         (Robot::descriptors + std::max<std::size_t>(scenario.networks.size(), 1));
}

std::string_view name_of(Backend backend) {
  static constexpr std::array<std::string_view, 5> names{"actors", "processes", "direct",
                                                         "containers", "world"};
  return names.at(static_cast<std::size_t>(backend));
}

std::vector<std::string> missing_images(const Scenario& scenario) {
  std::vector<std::string> notes;
  for (const Group& group : scenario.groups) {
    if (group.command() != nullptr && group.image.empty() && !group.has_services()) {
      notes.push_back(fmt::format("{} will run in Covey's own image, which has little more than a "
                                  "shell; give its group an `image` that has what it needs",
                                  excerpt(group.command()->front())));
    }
  }
  return notes;
}

std::vector<std::string> unused_images(const Scenario& scenario) {
  std::vector<std::string> notes;
  for (const Group& group : scenario.groups) {
    if (group.robot && !group.image.empty()) {
      notes.push_back(
          fmt::format("`image` is only for --backend containers, so {} runs this machine's "
                      "program; to run that of {} everywhere, write `rootfs` instead",
                      scenario.names().text(group.first), group.image));
    }
  }
  return notes;
}

FinishedRun run_scenario(const Scenario& scenario, const BackendOptions& options,
                         std::vector<RunObserver*> observers) {
  const std::vector<AgentRange> workers = place_agents(scenario, options);
  if (options.workers && options.workers != workers.size()) {
    options.on_note(fmt::format("these {} are shared among {}",
                                counted(scenario.agent_count(), "agent"),
                                counted(workers.size(), "worker")));
  }
  std::ranges::for_each(options.backend == Backend::containers ? missing_images(scenario)
                        : options.is_on_this_machine()         ? unused_images(scenario)
                                                               : std::vector<std::string>{},
                        options.on_note);
  load_python(scenario, options.deadlines.program, options.is_on_this_machine());
  std::optional<CheckerProgram> checker;
  if (scenario.expect.checker) {
    observers.push_back(&checker.emplace(scenario, options.deadlines.program));
  }
  std::optional<RobotLogs> logs;
  if (scenario.has_robots()) {
    observers.push_back(&logs.emplace(scenario, options.logs));
  }
  std::optional<CallLogs> calls;
  if (!options.strace.empty()) {
    observers.push_back(&calls.emplace(scenario, options.strace));
  }
  RunNotes notes{options};
  observers.push_back(&notes);
  const auto start = std::chrono::steady_clock::now();
  World world{scenario, std::move(observers)};
  run_or_end_world(world, [&] {
    options.backend == Backend::direct ? run_in_a_loop(world, options)
                                       : run_on_sockets(world, options, workers, notes);
  });
  return {world.result(), workers.size(), in_seconds(std::chrono::steady_clock::now() - start)};
}

} // namespace covey
