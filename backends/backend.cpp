#include "backends/backend.hpp"

#include <algorithm>

#include "actors/world_actor.hpp"
#include "backends/containers/container_launcher.hpp"
#include "backends/direct/direct.hpp"
#include "backends/placement.hpp"
#include "network/worker/peer_port.hpp"
#include "network/world/lockstep_coordinator.hpp"
#include "network/world/realtime_coordinator.hpp"
#include "util/descriptors.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

using namespace std::chrono_literals;

/// Runs `work`, and makes what goes wrong in it the world's verdict.
void or_end(World& world, const std::function<void()>& work) {
  try {
    work();
  } catch (const InputError&) {
    throw;
  } catch (const std::exception& error) {
    // A supervisor may fail in turn, on the last frame. The first failure stays the verdict.
    if (!world.ended()) {
      or_end(world, [&] { world.end(verdict_of(error)); });
    }
  }
}

ExecOptions programs_for(const World& world, const BackendOptions& options) {
  return {assignments_of(world.scenario()), options.logs, options.deadlines.program};
}

std::unique_ptr<Launcher> open_world(const World& world, const BackendOptions& options,
                                     const Context& context, Socket& socket) {
  // The world's own deadlines decide. Its workers' only keep them from waiting for ever.
  WorkerOptions shared{.programs = programs_for(world, options),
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
  if (options.on_listening) {
    options.on_listening(bound);
  }
  shared.world = bound.str();
  return options.backend == Backend::processes ? make_process_launcher(options.program, shared)
                                               : nullptr;
}

std::unique_ptr<Coordinator> make_coordinator(World& world, Socket& socket, Launcher* launcher,
                                              Deadlines deadlines) {
  if (world.scenario().period) {
    return std::make_unique<RealtimeCoordinator>(world, socket, launcher, deadlines);
  }
  return std::make_unique<LockstepCoordinator>(world, socket, launcher, deadlines);
}

void run_on_sockets(World& world, const BackendOptions& options,
                    const std::vector<AgentRange>& workers) {
  const std::size_t own =
      options.backend == Backend::actors
          ? workers.size() * (workers.size() + 1) + descriptors_for_programs(world.scenario())
          : 0;
  reserve_descriptors(PeerPort::descriptors_for(workers.size()) + own, "this run needs");
  const Context context = make_context(options.key || options.backend == Backend::containers);
  Socket socket{context, zmq::socket_type::router, 500ms};
  const std::unique_ptr<Launcher> launcher = open_world(world, options, context, socket);
  const auto coordinator = make_coordinator(world, socket, launcher.get(), options.deadlines);
  or_end(world, [&] {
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
  if (const std::size_t count = descriptors_for_programs(world.scenario()); count > 0) {
    reserve_descriptors(PeerPort::descriptors_for(0) + count, "this run's programs need");
  }
  ExecControllers programs{programs_for(world, options), [&] {
                             if (!world.keep_waiting()) {
                               throw std::runtime_error("the run has ended");
                             }
                           }};
  or_end(world, [&] { run_direct(world, programs); });
}

} // namespace

void run_backend(World& world, const BackendOptions& options) {
  const std::vector<AgentRange> workers = place_agents(world.scenario(), options);
  or_end(world, [&] {
    options.backend == Backend::direct ? run_in_a_loop(world, options)
                                       : run_on_sockets(world, options, workers);
  });
}

} // namespace covey
