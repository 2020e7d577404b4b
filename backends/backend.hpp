#pragma once

#include <functional>
#include <optional>
#include <string>

#include "model/world/world.hpp"
#include "network/deadlines.hpp"
#include "network/endpoint.hpp"
#include "network/keys.hpp"

namespace covey {

/// Where the agents of a run live.
enum class Backend : std::uint8_t {
  actors,     ///< In worker threads of this process.
  processes,  ///< In child processes.
  direct,     ///< In a plain loop, without actors or sockets.
  containers, ///< In Docker containers.
  by_hand,    ///< In workers that someone else starts.
};

struct BackendOptions {
  Backend backend = Backend::actors;
  std::optional<std::uint32_t> workers;
  Deadlines deadlines;
  std::string program;    ///< What `processes` starts.
  std::string logs;       ///< The folder for the standard error of the scenario's programs, if any.
  Endpoint listen;        ///< Where workers in other processes join.
  std::optional<Key> key; ///< The world's, for workers started by hand.
  std::string image;      ///< Covey's own, for `containers`.
  std::function<void(const Endpoint&)> on_listening;
};

/// Runs a world until it has ended. If the run breaks, that is the world's verdict. Throws
/// `InputError` only, before the first step.
void run_backend(World& world, const BackendOptions& options);

} // namespace covey
