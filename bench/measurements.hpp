#pragma once

#include <chrono>
#include <cstdint>
#include <optional>

#include "backends/backend.hpp"

/// Each measurement warms up, and then gives agent-steps a second. Start-up is not counted.
namespace covey::bench {

/// Times steps: the first few warm up, and the rest count until the time is over.
class Stopwatch {
public:
  /// Call after each step. False once enough were timed.
  bool lap() {
    const auto now = std::chrono::steady_clock::now();
    start_ = ++laps_ <= warm_up ? now : start_;
    elapsed_ = now - start_;
    return laps_ < 2 * warm_up || elapsed_ < std::chrono::seconds{2};
  }

  double rate(std::uint32_t agents) const {
    return static_cast<double>(agents) * (laps_ - warm_up) / elapsed_.count();
  }

private:
  static constexpr std::uint32_t warm_up = 10;
  std::uint32_t laps_ = 0;
  std::chrono::steady_clock::time_point start_;
  std::chrono::duration<double> elapsed_{};
};

/// Whole runs of the paper's search, with their start-up.
struct Sample {
  double rate = 0;
  double mean_steps = 0; ///< Shows that two programs ran the same model.
};

/// `work` makes that many runs and returns their steps.
template <class Work>
Sample time_runs(std::uint32_t agents, std::uint32_t runs, Work work) {
  const auto start = std::chrono::steady_clock::now();
  const auto steps = static_cast<double>(work());
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  return {steps * agents / elapsed.count(), steps / runs};
}

/// 14 agents on 10 by 10, in a loop that can do nothing else.
Sample plain_loop(std::uint32_t runs);

/// The same as a sweep, with `changes` as --set would make them.
Sample sweep(std::uint32_t runs, unsigned threads = 1,
             const std::vector<std::string>& changes = {});

/// The same by the program that examples/cpp builds, on one thread.
Sample user_sweep(std::uint32_t runs);

/// examples/raft on one thread. At every step its agents send JSON, save and report.
Sample raft_sweep(std::uint32_t runs);

/// The paper's search as a hunt, in one process, with every fault kind that is on by default.
Sample hunt(std::uint32_t runs, const std::vector<std::string>& changes = {});

/// The same by one of the scripts in this folder.
Sample python_search(const std::string& script, std::uint32_t runs);

/// Simulated seconds a second, over a whole run of the five quadrotors.
double flight_speed();

/// What bench/page.py prints about a large replay page.
std::string page_figures();

/// What the Python script of that name in bench/ prints.
std::string script_figures(std::string_view name);

/// `consensus` agents at the density of 1,000 on 141 by 141.
double swarm(Backend backend, std::uint32_t agents, std::optional<std::uint32_t> workers = {});

/// `gossip` agents on random waypoints, with path loss, shadowing and fading, on the direct
/// backend. Each has about ten peers.
double moving_swarm(std::uint32_t agents, bool shares_channel = false);

/// The same for vehicles under `min_separation`.
double driving_swarm(std::uint32_t agents);

/// One agent on the direct backend, whose controller is echo.py.
double program();

/// One step's JSON line to that program, and its reply, over bare pipes.
double bare_pipe();

/// 50 agents in 50 processes, for 300 steps of 100 ms.
Timing real_time();

/// What containers cost besides their steps.
struct Overhead {
  double start_seconds = 0; ///< Until the first step is done.
  double mebibytes_per_agent = 0;
};

Overhead container_overhead(std::uint32_t agents);

/// One CAF message and its reply per actor and step, under the best of CAF's schedulers.
double bare_caf(std::uint32_t actors);

/// One small ZeroMQ frame and its reply per process and step, over loopback TCP.
double bare_barrier(std::uint32_t processes);

} // namespace covey::bench
