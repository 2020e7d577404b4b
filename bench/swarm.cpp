#include <cmath>

#include <fmt/core.h>
#include <random>

#include "backends/containers/docker.hpp"
#include "bench/measurements.hpp"
#include "config/scenario_reader.hpp"
#include "model/controllers/registry.hpp"
#include "util/errors.hpp"

namespace covey::bench {
namespace {

class Timer final : public RunObserver {
public:
  void on_snapshot(const Snapshot& /*snapshot*/) override { going_ = going_ && stopwatch.lap(); }

  std::optional<std::string> wants_stop(const World& /*world*/) override {
    return going_ ? std::nullopt : std::optional{"timed"};
  }

  Stopwatch stopwatch;

private:
  bool going_ = true;
};

/// Ends a run once it has settled into stepping, and asks the engine what its containers take.
class MemoryMeter final : public RunObserver {
public:
  void on_snapshot(const Snapshot& snapshot) override {
    if (snapshot.step == 0) {
      overhead.start_seconds =
          std::chrono::duration<double>{std::chrono::steady_clock::now() - start_}.count();
    }
  }

  std::optional<std::string> wants_stop(const World& world) override {
    if (world.snapshot().step < 200) {
      return std::nullopt;
    }
    Words stats = docker({"ps", "--quiet", "--filter", "label=covey.run"});
    const auto containers = static_cast<double>(stats.size());
    stats.insert(stats.begin(), {"stats", "--no-stream", "--format", "{{.MemUsage}}"});
    for (const std::string& usage : docker(stats)) {
      std::size_t unit = 0;
      const double amount = std::stod(usage, &unit);
      overhead.mebibytes_per_agent +=
          amount * (usage.at(unit) == 'K' ? 1.0 / 1024 : 1) / containers;
    }
    return "weighed";
  }

  Overhead overhead;

private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// Flies from one drawn place near its start to the next, so that paths cross at several heights.
class Wanderer final : public Controller {
public:
  void start(const Start& start, Action& /*action*/) override { random_.seed(start.seed); }

  void step(const Observation& seen, Action& action) override {
    home_ = home_.value_or(seen.fix->position);
    if (std::uniform_real_distribution<double> share; seen.number == 0 || share(random_) < 0.02) {
      action.go_to({(*home_)[0] + 40 * share(random_), (*home_)[1] + 40 * share(random_),
                    5 + 40 * share(random_)});
    }
  }

private:
  std::minstd_rand random_; // NOLINT(cert-msc32-c,cert-msc51-cpp): `start` seeds it.
  std::optional<Xyz> home_;
};

long side_for(std::uint32_t agents) { return std::lround(141 * std::sqrt(agents / 1000.0)); }

Scenario endless_search(long size, std::uint32_t agents, std::string_view more = "") {
  const std::string yaml =
      fmt::format("{{world: {{size: {}}}, features: [{{nodes: [4, 5, 6]}}], agents: {{count: {}}}, "
                  "goal: {{kind: none}}, max_steps: 1000000000, {}}}",
                  size, agents, more);
  return read_scenario(parse_yaml(yaml, "bench"), "bench").scenario;
}

Result run(const Scenario& scenario, BackendOptions options, std::vector<RunObserver*> observers) {
  options.program = {COVEY_PROGRAM};
  options.image = "covey";
  Result result = run_scenario(scenario, options, std::move(observers)).result;
  if (result.verdict.outcome == Outcome::error) {
    throw RunError(result.verdict.reason);
  }
  return result;
}

double rate_of(const Scenario& scenario, const BackendOptions& options) {
  Timer timer;
  run(scenario, options, {&timer});
  return timer.stopwatch.rate(scenario.agent_count());
}

} // namespace

double swarm(Backend backend, std::uint32_t agents, std::optional<std::uint32_t> workers) {
  return rate_of(endless_search(side_for(agents), agents),
                 {.backend = backend, .workers = workers});
}

double moving_swarm(std::uint32_t agents, bool shares_channel) {
  const std::string yaml = fmt::format(
      R"(
world: {{size: {:.0f}, cell_size: 10}}
features: [{{nodes: [4, 5, 6]}}]
goal: {{kind: none}}
max_steps: 1000000000
agents:
  count: {}
  controller: gossip
  mobility: {{random_waypoint: {{speed: [0.5, 1.5], pause: 30s}}}}
radio: {{path_loss: {{exponent: 3, shadowing_db: 4, nakagami: 1}}{}}})",
      20 * std::sqrt(agents), agents, shares_channel ? ", channel: {rate: 1Mbit}" : "");
  return rate_of(read_scenario(parse_yaml(yaml, "bench"), "bench").scenario,
                 {.backend = Backend::direct});
}

double driving_swarm(std::uint32_t agents) {
  if (find_controller("wanderer") == nullptr) {
    register_controller({.name = "wanderer", .make = [] { return std::make_unique<Wanderer>(); }});
  }
  const std::string yaml = fmt::format(R"(
world: {{size: {:.0f}}}
clock: {{virtual: 100ms}}
max_steps: 1000000000
agents:
  count: {}
  controller: wanderer
  mobility: {{vehicle: {{max_speed: 5, max_acceleration: 2, flies: true, radius: 0.4}}}}
expect: {{min_separation: 1mm}})",
                                       20 * std::sqrt(agents), agents);
  return rate_of(read_scenario(parse_yaml(yaml, "bench"), "bench").scenario,
                 {.backend = Backend::direct});
}

Overhead container_overhead(std::uint32_t agents) {
  MemoryMeter meter;
  run(endless_search(side_for(agents), agents), {.backend = Backend::containers}, {&meter});
  return meter.overhead;
}

double program() {
  Scenario scenario = endless_search(5, 1);
  scenario.groups[0] = {
      .count = 1, .controller = "exec", .program = ExecCommand{{"python3", COVEY_ECHO}}};
  return rate_of(scenario, {.backend = Backend::direct});
}

Timing real_time() {
  Scenario scenario = endless_search(15, 50, "clock: {realtime: 100ms}, radio: {range: 1.5}");
  scenario.max_steps = 300;
  return run(scenario, {.backend = Backend::processes}, {}).timing.value();
}

} // namespace covey::bench
