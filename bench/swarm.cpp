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

} // namespace

double swarm(Backend backend, std::uint32_t agents, std::optional<std::uint32_t> workers) {
  const std::string yaml =
      fmt::format("{{world: {{size: {}}}, features: [{{nodes: [4, 5, 6]}}], agents: {{count: {}}}, "
                  "goal: {{kind: none}}, max_steps: 1000000000}}",
                  std::lround(141 * std::sqrt(agents / 1000.0)), agents);
  const Scenario scenario = read_scenario(parse_yaml(yaml, "bench"), "bench").scenario;
  Timer timer;
  World world{scenario, {&timer}};
  run_backend(world, {.backend = backend, .workers = workers, .program = COVEY_PROGRAM});
  if (const Verdict verdict = world.result().verdict; verdict.outcome != Outcome::interrupted) {
    throw RunError(verdict.reason);
  }
  return timer.stopwatch.rate(agents);
}

} // namespace covey::bench
