#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <string_view>
#include <vector>

#include <sys/resource.h>

#include <fmt/core.h>

#include "backends/containers/docker.hpp"
#include "bench/measurements.hpp"

namespace covey::bench {
namespace {

struct Comparison {
  std::string_view name;
  std::string_view work;
  std::function<double()> measure_work;
  std::string_view yardstick;
  std::function<double()> measure_yardstick;
  double target = 0; ///< 0 for none, here and below.
  double most_mebibytes = 0;
};

/// Its rate, if it ran the model: 1110.12 +- 175.29 steps is an independent implementation's time.
double checked(Sample sample, double runs) {
  if (std::abs(sample.mean_steps - 1110.12) > 4 * 175.29 * std::sqrt(1 / runs + 1 / 50'000.0)) {
    throw std::runtime_error(fmt::format("a search took {} steps on average", sample.mean_steps));
  }
  return sample.rate;
}

double one_thread() { return checked(sweep(10'000), 10'000); }

/// 200 steps of a swarm with a range of 2, at one agent to 20 cells or `sparseness` times fewer.
double wide_sweep(std::uint32_t agents, int sparseness = 1) {
  return sweep(60'000 / agents, 1,
               {fmt::format("agents.count={}", agents), "radio.range=2", "max_steps=200",
                fmt::format("world.size={:.0f}", std::sqrt(20.0 * agents * sparseness))})
      .rate;
}

const std::vector<Comparison> comparisons{
    {"sweep", "a sweep on one thread", one_thread, "a plain C++ loop",
     [] { return checked(plain_loop(10'000), 10'000); }, 1},
    {"user", "a sweep of a user's C++ controller", [] { return checked(user_sweep(4000), 4000); },
     "a plain C++ loop", [] { return checked(plain_loop(10'000), 10'000); }, 0.2},
    {"user", "a sweep of Raft", [] { return raft_sweep(2000).rate; }, "the user's controller above",
     [] { return user_sweep(4000).rate; }},
    {"mesa", "a sweep on one thread", one_thread, "Mesa",
     [] { return checked(python_search("on_mesa.py", 40), 40); }, 250},
    {"gradysim", "a sweep on one thread", one_thread, "GrADyS-SIM",
     [] { return checked(python_search("on_gradysim.py", 8), 8); }, 1500},
    {"threads", "a sweep on two threads", [] { return checked(sweep(20'000, 2), 20'000); },
     "one thread", one_thread, 1.8},
    {"hunt", "a hunt on consensus", [] { return hunt(5000).rate; }, "a sweep", one_thread, 1 / 3.0},
    {"hunt", "a hunt on gossip", [] { return hunt(20'000, {"agents.controller=gossip"}).rate; },
     "a sweep", [] { return sweep(40'000, 1, {"agents.controller=gossip"}).rate; }, 1 / 3.0},
    {"agents", "a sweep of 10,000 agents with a range", [] { return wide_sweep(10'000); },
     "100 at the same density", [] { return wide_sweep(100); }, 0.5},
    {"cells", "a sweep of 100 agents on 2,000,000 cells", [] { return wide_sweep(100, 1000); },
     "2,000 cells", [] { return wide_sweep(100); }, 0.5},
    {"radio", "10,000 moving agents with path loss", [] { return moving_swarm(10'000); },
     "1,000 at the same density", [] { return moving_swarm(1000); }, 0.5},
    {"radio", "the same 10,000 on a shared channel", [] { return moving_swarm(10'000, true); },
     "1,000 at the same density", [] { return moving_swarm(1000, true); }},
    {"vehicles", "10,000 vehicles with min_separation", [] { return driving_swarm(10'000); },
     "1,000 at the same density", [] { return driving_swarm(1000); }, 0.5},
    {"actors", "actors, 1,000 agents", [] { return swarm(Backend::actors, 1000); },
     "a bare CAF message and reply", [] { return bare_caf(1000); }, 0.4},
    {"processes", "processes, 100 agents", [] { return swarm(Backend::processes, 100); },
     "a bare ZeroMQ barrier", [] { return bare_barrier(100); }, 0.5},
    {"workers", "processes, 10,000 agents on 4 workers",
     [] { return swarm(Backend::processes, 10'000, 4); }, "actors",
     [] { return swarm(Backend::actors, 10'000); }, 0.5},
    {"exec", "a program", program, "a bare pipe round trip", bare_pipe, 0.5},
    {"scale", "actors, 100,000 agents", [] { return swarm(Backend::actors, 100'000); },
     "itself at 10,000", [] { return swarm(Backend::actors, 10'000); }, 0.5, 1024},
};

/// Each is a Python file in this folder.
constexpr std::array<std::string_view, 9> scripts{
    "growth", "hunts", "python", "real_bugs", "retests", "robots", "speed", "virtual", "wifi"};

const char* verdict(bool met) { return met ? "met" : "MISSED"; }

// Taking turns lets both sides see the same noise.
void run(const Comparison& comparison) {
  std::array<std::array<double, 3>, 5> rounds{};
  for (auto& [ratio, work, yardstick] : rounds) {
    work = comparison.measure_work();
    yardstick = comparison.measure_yardstick();
    ratio = work / yardstick;
  }
  std::ranges::sort(rounds);
  const auto [ratio, work, yardstick] = rounds[rounds.size() / 2];
  fmt::print("{}: {:.0f} agent-steps/s, beside {}: {:.0f}\n  {:.2f}x ({:.2f} to {:.2f}){}\n",
             comparison.work, work, comparison.yardstick, yardstick, ratio, rounds.front()[0],
             rounds.back()[0],
             comparison.target > 0 ? fmt::format("; the target of {:.4g}x is {}", comparison.target,
                                                 verdict(ratio >= comparison.target))
                                   : "");
  if (comparison.most_mebibytes > 0) {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    const double peak = static_cast<double>(usage.ru_maxrss) / 1024;
    fmt::print("  {:.0f} MiB at the peak; the target of {} MiB is {}\n", peak,
               comparison.most_mebibytes, verdict(peak < comparison.most_mebibytes));
  }
  std::fflush(stdout);
}

void run_containers() {
  try {
    require_engine();
  } catch (const std::exception& error) {
    fmt::print("containers: skipped, since {}\n", error.what());
    return;
  }
  for (const std::uint32_t agents : {5U, 50U}) {
    run({"containers", agents == 5 ? "containers, 5 agents" : "containers, 50 agents",
         [=] { return swarm(Backend::containers, agents); }, "processes",
         [=] { return swarm(Backend::processes, agents); }, 0.7});
    const Overhead overhead = container_overhead(agents);
    fmt::print("  {:.1f} s to start, and {:.1f} MiB per agent\n", overhead.start_seconds,
               overhead.mebibytes_per_agent);
  }
}

void run_physics() {
  std::array<double, 3> speeds{};
  std::ranges::generate(speeds, flight_speed);
  std::ranges::sort(speeds);
  fmt::print("five quadrotors: {:.1f}x real time ({:.1f} to {:.1f}); the target of 5x is {}\n",
             speeds[1], speeds[0], speeds[2], verdict(speeds[1] >= 5));
}

void run_real_time() {
  const Timing timing = real_time();
  fmt::print("real time, 50 processes at 100 ms: latency {} ms median, {} ms 99th percentile\n"
             "  {} of {} deadlines missed; the target of under 1% is {}\n",
             timing.latency_ms(0.5), timing.latency_ms(0.99), timing.missed(), timing.deadlines(),
             verdict(timing.missed() * 100 < timing.deadlines()));
}

} // namespace
} // namespace covey::bench

int main(int argc, char** argv) try {
  using namespace covey::bench;
  const std::vector<std::string_view> names{argv + 1, argv + argc};
  for (const std::string_view name : names) {
    if (name != "realtime" && name != "containers" && name != "physics" && name != "page" &&
        std::ranges::count(scripts, name) == 0 &&
        std::ranges::count(comparisons, name, &Comparison::name) == 0) {
      fmt::print(stderr, "no benchmark \"{}\"; docs/benchmarks.md has the names\n", name);
      return 2;
    }
  }
  const auto wanted = [&](std::string_view name) {
    return names.empty() || std::ranges::count(names, name) > 0;
  };
  if (wanted("containers")) {
    run_containers();
  }
  if (wanted("physics")) {
    run_physics();
  }
  if (wanted("page")) {
    fmt::print("{}", page_figures());
  }
  for (const std::string_view script : scripts) {
    if (wanted(script)) {
      fmt::print("{}", script_figures(script));
    }
  }
  if (wanted("realtime")) {
    run_real_time();
  }
  for (const Comparison& comparison : comparisons) {
    if (wanted(comparison.name)) {
      run(comparison);
    }
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "the benchmark broke: %s\n", error.what());
  return 3;
}
