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
  std::vector<std::string> program; ///< What `processes` starts.
  std::string logs;                 ///< The folder for the logs of the scenario's programs, if any.
  std::string strace;               ///< The folder for the robots' calls, if any.
  Endpoint listen;                  ///< Where workers in other processes join.
  std::optional<CurveKey> key;      ///< The world's, for workers started by hand.
  std::string image;                ///< Covey's own, for `containers`.
  bool keeps_python_apart = false;  ///< On `direct`, as in `ExecControllers`.

  /// Gets what the user should know before the run begins.
  std::function<void(std::string_view)> on_note = [](std::string_view) {};

  /// Whether the agents have this process's files and environment.
  bool is_on_this_machine() const {
    return backend != Backend::containers && backend != Backend::by_hand;
  }
};

/// The backend as --backend spells it.
std::string_view name_of(Backend backend);

struct FinishedRun {
  Result result;
  std::size_t workers = 0;
  double seconds = 0;
};

/// Runs a scenario to its end, with its checker. If the run breaks, that is its verdict. Throws
/// `InputError` only, before the first step.
FinishedRun run_scenario(const Scenario& scenario, const BackendOptions& options,
                         std::vector<RunObserver*> observers = {});

/// With one for the log of each.
std::size_t descriptors_for_robots(const Scenario& scenario);

/// A sentence for each program that is to run in Covey's own image, which has no interpreters.
std::vector<std::string> missing_images(const Scenario& scenario);

/// For a run without containers: a note on each group of robots whose `image` it does not use.
std::vector<std::string> unused_images(const Scenario& scenario);

} // namespace covey
