#include "studies/runner.hpp"

#include <thread>

#include <sched.h>

#include <fmt/core.h>

#include "model/errors.hpp"

namespace covey {

void require_direct(const Scenario& scenario, std::string_view command) {
  if (scenario.period) {
    throw InputError(
        fmt::format("`covey {}` needs runs that repeat, and those in real time do not; {}", command,
                    scenario.radio.in_kernel ? "use a scenario without radio.enforce: kernel"
                                             : "add --set clock=lockstep"));
  }
}

unsigned usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0
             ? static_cast<unsigned>(CPU_COUNT(&cores))
             : std::max(std::thread::hardware_concurrency(), 1U);
}

Runner::Runner(Scenario scenario, std::chrono::milliseconds patience, const std::atomic<bool>& stop)
    : stop_(stop), scenario_(std::move(scenario)),
      programs_({.assignments = assignments_of(scenario_), .patience = patience},
                [&stop] {
                  if (stop) {
                    throw std::runtime_error("the run was given up");
                  }
                }),
      world_(scenario_), direct_(world_, programs_) {
  world_.keep_no_record();
}

const World* Runner::run(std::uint64_t seed) {
  scenario_.seed = seed;
  world_.restart();
  try {
    while (!stop_.load(std::memory_order_relaxed) && direct_.advance()) {
    }
  } catch (const std::exception& error) {
    if (!stop_) {
      world_.end(verdict_of(error));
    }
  }
  programs_.dismiss();
  return world_.ended() ? &world_ : nullptr;
}

} // namespace covey
