#include "actors/backend.hpp"

#include <algorithm>
#include <thread>

#include <fmt/core.h>

#include "actors/world_actor.hpp"
#include "model/direct.hpp"
#include "model/errors.hpp"
#include "model/limits.hpp"
#include "network/peer_port.hpp"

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
      or_end(world, [&] { world.end({Outcome::error, error.what()}); });
    }
  }
}

std::unique_ptr<Launcher> open_world(const BackendOptions& options, const Context& context,
                                     Socket& socket) {
  // The world's own deadlines decide. Its workers' only keep them from waiting for ever.
  WorkerOptions shared{.deadlines = {std::max(options.deadlines.answer, Deadlines{}.answer),
                                     std::max(options.deadlines.join, Deadlines{}.join)}};
  if (options.backend == Backend::actors) {
    shared.world = "inproc://world";
    shared.context = context;
    socket.raw().bind(shared.world);
    return make_thread_launcher(shared);
  }
  const Endpoint bound = socket.bind(options.listen);
  if (options.on_listening) {
    options.on_listening(bound);
  }
  shared.world = bound.str();
  return options.backend == Backend::processes ? make_process_launcher(options.program, shared)
                                               : nullptr;
}

void run_on_sockets(World& world, const BackendOptions& options) {
  const std::uint64_t agents = world.frame().size();
  const std::size_t workers = worker_count(options, static_cast<std::uint32_t>(agents));
  const std::size_t own_sockets = options.backend == Backend::actors ? workers * (workers + 1) : 0;
  reserve_descriptors(PeerPort::descriptors_for(workers) + own_sockets, "this run needs");
  const Context context = make_context();
  Socket socket{context, zmq::socket_type::router, 500ms};
  const std::unique_ptr<Launcher> launcher = open_world(options, context, socket);
  Conductor conductor{world, socket, launcher.get(), options.deadlines};
  or_end(world, [&] {
    for (std::size_t worker = 0; worker < workers && world.keep_waiting(); ++worker) {
      const auto before = static_cast<std::uint32_t>(agents * worker / workers);
      launcher->start(before + 1,
                      static_cast<std::uint32_t>(agents * (worker + 1) / workers) - before);
    }
    if (!world.ended()) {
      run_world_actor(conductor, socket);
    }
  });
  conductor.dismiss();
}

} // namespace

std::uint32_t worker_count(const BackendOptions& options, std::uint32_t agents) {
  if (options.backend == Backend::direct || options.backend == Backend::by_hand) {
    return 0;
  }
  // With fewer agents than this, a thread costs more in waking up than it saves.
  constexpr std::uint32_t agents_per_thread = 256;
  const bool threads = options.backend == Backend::actors;
  const std::uint32_t most = threads ? limits::worker_threads : limits::worker_processes;
  const std::uint32_t cores = std::clamp(std::thread::hardware_concurrency(), 1U, most);
  const std::uint32_t usual = threads ? std::clamp(agents / agents_per_thread, 1U, cores) : agents;
  const std::uint32_t workers = std::min(options.workers.value_or(usual), agents);
  if (workers > most) {
    throw InputError(fmt::format("this run would start {} {}, and the limit is {}; pass a smaller "
                                 "--workers",
                                 workers, threads ? "threads" : "processes", most));
  }
  return workers;
}

void run_backend(World& world, const BackendOptions& options) {
  or_end(world, [&] {
    options.backend == Backend::direct ? run_direct(world) : run_on_sockets(world, options);
  });
}

} // namespace covey
