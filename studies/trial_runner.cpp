#include "studies/trial_runner.hpp"

#include <thread>

#include <sched.h>

#include <fmt/core.h>

#include "process/python_host.hpp"
#include "studies/hunt/trial_result.hpp"
#include "util/durations.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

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
    : stop_(stop), scenario_(std::move(scenario)), timeout_(options.timeout),
      programs_({.assignments = assignments_of(scenario_), .timeout = options.timeout},
                [this] { give_up_if_stopped(); }),
      checker_(scenario_.expect.checker
                   ? std::make_unique<CheckerProgram>(scenario_, options.timeout)
                   : nullptr),
      world_(scenario_, those_present({checker_.get(), options.observer}),
             options.digest || checker_ || options.observer != nullptr ||
                 (options.snapshots != nullptr && scenario_.has_robots())),
      robots_(world_, options.timeout, [this] { give_up_if_stopped(); }),
      direct_(world_, programs_, &robots_) {
  programs_.mark = options.mark;
  robots_.keeps_event_hashes = true;
  robots_.snapshots = options.snapshots;
  robots_.supervisors = options.supervisors;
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
  const CacheUse use = robots_.stop();
  const bool may_check =
      use.has_taken_answers || (use.cache != nullptr && use.cache->checks_every_run());
  return !world_.ended() ? nullptr : may_check ? confirm(*use.cache, use.has_restored) : &world_;
}

const World* TrialRunner::confirm(SnapshotCache& cache, bool was_restored) {
  const bool has_failed = !is_success(world_.verdict().outcome);
  const CacheKey failure = CacheKey{}.then(
      has_failed ? trial_result_of(world_.verdict(), 0, scenario_.names()).id.str() : "");
  if (!cache.count_run(was_restored) && cache.is_trusted() &&
      (!has_failed || cache.has_mark(failure, SnapshotCache::Mark::confirmed))) {
    return &world_;
  }
  if (!cold_) {
    cold_ = std::make_unique<TrialRunner>(scenario_, TrialOptions{timeout_, true, programs_.mark},
                                          stop_);
  }
  cold_->faults() = faults();
  const World* cold = cold_->run(scenario_.seed);
  if (cold == nullptr) {
    return nullptr;
  }
  ++cache.counts().checked_runs;
  const std::optional<Step> step = robots_.first_other_step(cold_->robots_);
  const std::string& reason = world_.verdict().reason;
  const bool ends_otherwise = has_failed && reason != cold->verdict().reason;
  if (step || cold->result().digest != world_.result().digest || reason != cold->verdict().reason) {
    ++cache.counts().differing_runs;
    const std::string how =
        ends_otherwise ? "only it said: " + printable(reason.substr(0, reason.find('\n')), 160)
        : step
            ? "their programs part after " + moment_text(start_of(*step, scenario_.step_length()))
            : "their digests differ";
    cache.distrust(
        fmt::format("a run from a snapshot went otherwise than from a cold start (seed {}; {})",
                    scenario_.seed, how));
    return cold;
  }
  cache.set_mark(failure, SnapshotCache::Mark::confirmed);
  return &world_;
}

} // namespace covey
