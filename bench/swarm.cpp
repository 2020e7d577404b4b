#include <cmath>

#include <fmt/core.h>

#include "bench/measurements.hpp"
#include "model/errors.hpp"
#include "scenarios/reader/scenario_reader.hpp"

namespace covey::bench {
namespace {

class Timer final : public Supervisor {
public:
  void on_frame(const Frame& /*frame*/) override { going_ = going_ && stopwatch.lap(); }

  std::optional<std::string> wants_stop(const World& /*world*/) override {
    return going_ ? std::nullopt : std::optional{"timed"};
  }

  Stopwatch stopwatch;

private:
  bool going_ = true;
};

Scenario endless_search(long size, std::uint32_t agents, std::string_view more = "") {
  const std::string yaml =
      fmt::format("{{world: {{size: {}}}, features: [{{nodes: [4, 5, 6]}}], agents: {{count: {}}}, "
                  "goal: {{kind: none}}, max_steps: 1000000000, {}}}",
                  size, agents, more);
  return read_scenario(parse_yaml(yaml, "bench"), "bench").scenario;
}

Result run(const Scenario& scenario, BackendOptions options, std::vector<Supervisor*> supervisors) {
  World world{scenario, std::move(supervisors)};
  options.program = COVEY_PROGRAM;
  run_backend(world, options);
  Result result = world.result();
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
  return rate_of(endless_search(std::lround(141 * std::sqrt(agents / 1000.0)), agents),
                 {.backend = backend, .workers = workers});
}

double program() {
  Scenario scenario = endless_search(5, 1);
  scenario.groups[0] = {
      .count = 1, .controller = "exec", .program = Program{{"python3", COVEY_ECHO}}};
  return rate_of(scenario, {.backend = Backend::direct});
}

Timing real_time() {
  Scenario scenario = endless_search(15, 50, "clock: {realtime: 100ms}, radio: {range: 1.5}");
  scenario.max_steps = 300;
  return run(scenario, {.backend = Backend::processes}, {}).timing.value();
}

} // namespace covey::bench
