#include <algorithm>
#include <array>
#include <functional>
#include <string_view>
#include <vector>

#include <sys/resource.h>

#include <fmt/core.h>

#include "actors/containers/docker.hpp"
#include "bench/measurements.hpp"

namespace covey::bench {
namespace {

struct Comparison {
  std::string_view name;
  std::string_view work;
  std::function<double()> measure_work;
  std::string_view yardstick;
  std::function<double()> measure_yardstick;
  double target = 0;
  double most_mebibytes = 0; ///< 0 for no target.
};

const std::vector<Comparison> comparisons{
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
  fmt::print(
      "{}: {:.0f} agent-steps/s, beside {}: {:.0f}\n  {:.2f}x ({:.2f} to {:.2f}); the target "
      "of {}x is {}\n",
      comparison.work, work, comparison.yardstick, yardstick, ratio, rounds.front()[0],
      rounds.back()[0], comparison.target, verdict(ratio >= comparison.target));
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
    if (name != "realtime" && name != "containers" &&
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
