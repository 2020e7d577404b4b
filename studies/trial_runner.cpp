#include "studies/trial_runner.hpp"

#include <thread>

#include <sched.h>

#include <fmt/core.h>

#include "util/errors.hpp"

namespace covey {
namespace {

/// Marks every call into users' C++ controllers.
class MarkedSource final : public ControllerSource {
public:
  MarkedSource(ControllerSource& inner, CallMark& mark) : inner_(inner), mark_(mark) {}

  std::unique_ptr<Controller> make(const Boot& boot, Step step) override {
    if (!is_linked_in(boot.controller)) {
      return inner_.make(boot, step);
    }
    const Call call{mark_, boot.start.id, step};
    return std::make_unique<Marked>(inner_.make(boot, step), mark_, boot.start.id, step);
  }

  void crashed(AgentId id) override { inner_.crashed(id); }

private:
  class Call {
  public:
    Call(CallMark& mark, AgentId agent, Step step) : mark_(mark) {
      mark.agent.store(agent, std::memory_order_relaxed);
      mark.step.store(step, std::memory_order_relaxed);
      count();
    }
    ~Call() { count(); }
    Call(const Call&) = delete;
    Call& operator=(const Call&) = delete;

  private:
    void count() {
      mark_.count.store(mark_.count.load(std::memory_order_relaxed) + 1, std::memory_order_release);
    }

    CallMark& mark_;
  };

  class Marked final : public Controller {
  public:
    Marked(std::unique_ptr<Controller> inner, CallMark& mark, AgentId id, Step first_step)
        : inner_(std::move(inner)), mark_(mark), id_(id), first_step_(first_step) {}

    void start(const Start& start, Action& action) override {
      const Call call{mark_, id_, first_step_};
      inner_->start(start, action);
    }

    void step(const Observation& observation, Action& action) override {
      const Call call{mark_, id_, observation.number};
      inner_->step(observation, action);
    }

  private:
    std::unique_ptr<Controller> inner_;
    CallMark& mark_;
    AgentId id_;
    Step first_step_;
  };

  ControllerSource& inner_;
  CallMark& mark_;
};

} // namespace

void require_direct(const Scenario& scenario, std::string_view command) {
  if (scenario.period) {
    throw InputError(
        fmt::format("`covey {}` needs runs that repeat, and those in real time do not; {}", command,
                    scenario.radio.in_kernel ? "use a scenario without radio.enforce: kernel"
                                             : "add --set clock=lockstep"));
  }
}

bool runs_users_code(const Scenario& scenario) {
  return std::ranges::any_of(scenario.groups, is_linked_in, &Group::controller);
}

TrialRunner::TrialRunner(Scenario scenario, const TrialOptions& options,
                         const std::atomic<bool>& stop)
    : stop_(stop), scenario_(std::move(scenario)),
      programs_({.assignments = assignments_of(scenario_), .timeout = options.timeout},
                [&stop] {
                  if (stop) {
                    throw std::runtime_error("the run was given up");
                  }
                }),
      marked_(options.mark == nullptr ? nullptr
                                      : std::make_unique<MarkedSource>(programs_, *options.mark)),
      checker_(scenario_.expect.checker
                   ? std::make_unique<CheckerProgram>(*scenario_.expect.checker, options.timeout)
                   : nullptr),
      world_(scenario_, std::vector<RunObserver*>(checker_ ? 1 : 0, checker_.get()),
             options.digest || checker_),
      direct_(world_, marked_ ? *marked_ : programs_) {}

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
  return world_.ended() ? &world_ : nullptr;
}

} // namespace covey
