#include "studies/trial_runner.hpp"

#include <thread>

#include <sched.h>

#include <fmt/core.h>

#include "process/python_host.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

std::vector<RunObserver*> those_present(std::vector<RunObserver*> observers) {
  std::erase(observers, nullptr);
  return observers;
}

} // namespace

void require_direct(const Scenario& scenario, std::string_view command) {
  if (scenario.period) {
    throw InputError(fmt::format(
        "`covey {}` needs runs that repeat, and those in real time do not; {}", command,
        scenario.has_robots() ? "use clock: {virtual: 100ms}, without radio.enforce: kernel"
                              : "add --set clock=lockstep"));
  }
}

bool runs_users_code(const Scenario& scenario) {
  return std::ranges::any_of(scenario.groups, is_linked_in, &Group::controller) ||
         (runs_in_python() && uses_python(scenario));
}

TrialRunner::TrialRunner(Scenario scenario, const TrialOptions& options,
                         const std::atomic<bool>& stop)
    : stop_(stop), scenario_(std::move(scenario)),
      programs_({.assignments = assignments_of(scenario_), .timeout = options.timeout},
                [this] { give_up_if_stopped(); }),
      checker_(scenario_.expect.checker
                   ? std::make_unique<CheckerProgram>(scenario_, options.timeout)
                   : nullptr),
      world_(scenario_, those_present({checker_.get(), options.observer}),
             options.digest || checker_ || options.observer != nullptr),
      robots_(world_, options.timeout, [this] { give_up_if_stopped(); }),
      direct_(world_, programs_, &robots_) {
  programs_.mark = options.mark;
}

void TrialRunner::give_up_if_stopped() const {
  if (stop_) {
    throw std::runtime_error("the run was given up");
  }
}

const World* TrialRunner::run(std::uint64_t seed) {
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
  programs_.stop();
  robots_.stop();
  return world_.ended() ? &world_ : nullptr;
}

} // namespace covey
