#include "studies/sweep/batch_runner.hpp"

#include "robot/robot_plan.hpp"
#include "studies/sandbox.hpp"
#include "studies/sweep/rank_messages.hpp"
#include <ranges>

namespace covey {
namespace {

// Short turns keep the threads' shares even, and lose little when the process is killed.
constexpr std::chrono::milliseconds usual_turn{50};
constexpr std::chrono::milliseconds turn_worth_a_fork{250};

RunExtras extras_of(const World& world) {
  constexpr std::size_t most_reason_bytes = 6000;
  RunExtras extras{world.verdict().reason.substr(0, most_reason_bytes), world.metrics()};
  if (const ProgramChecker* programs = world.programs()) {
    extras.latencies = programs->latencies();
    for (std::size_t index = 0; const Property& property : programs->properties()) {
      if (property.expectation == "sometimes") {
        extras.metrics[sometimes_column(index++)] = property.state == Property::State::held ? 1 : 0;
      }
    }
  }
  return extras;
}

} // namespace

// All variants or none, since a sandbox would hold the pipes of other threads' programs open.
BatchRunner::BatchRunner(const Study& study, std::chrono::milliseconds timeout,
                         const std::atomic<bool>& stop, SnapshotCache* snapshots)
    : study_(study), timeout_(timeout), stop_(stop), snapshots_(snapshots),
      sandboxed_(std::ranges::any_of(study.variants, runs_users_code, &Variant::scenario)),
      supervisors_(snapshots == nullptr ? nullptr
                                        : std::make_unique<KeptSupervisors>(
                                              robot_plans_of(study.variants.front().scenario))) {}

/// `keep` takes each run's record and extras, and says whether there is room for more.
template <class Keep>
void BatchRunner::take_turn(TrialRunner& runner, const Batch& batch, std::chrono::milliseconds turn,
                            Keep keep) const {
  const auto end = std::chrono::steady_clock::now() + turn;
  for (std::uint64_t run = 0; run < batch.count; ++run) {
    const World* world = runner.run(study_.first_seed + batch.first + run);
    if (world == nullptr) {
      return;
    }
    const MessageStats& stats = world->account().totals();
    const bool has_room =
        keep(RunRecord{world->verdict().outcome, world->snapshot().step, stats.sent,
                       stats.delivered, stats.total_dropped(), world->is_in_doubt(),
                       is_success(world->verdict().outcome) && !world->is_in_doubt() &&
                           world->programs() != nullptr &&
                           !world->programs()->summary().warnings.empty()},
             extras_of(*world));
    if (!has_room || std::chrono::steady_clock::now() >= end) {
      return;
    }
  }
}

void BatchRunner::run(const Batch& batch, BatchResult& made) {
  made.batch = batch;
  made.records.clear();
  made.extras.clear();
  made.error.clear();
  const Scenario& scenario = study_.variants.at(batch.variant).scenario;
  if (sandboxed_) {
    run_in_sandbox(scenario, made);
    return;
  }
  if (variant_ != batch.variant || !runner_) {
    variant_ = batch.variant;
    runner_.emplace(scenario,
                    TrialOptions{.timeout = timeout_,
                                 .snapshots = snapshots_,
                                 .supervisors = supervisors_.get()},
                    stop_);
  }
  take_turn(*runner_, batch, usual_turn, [&](const RunRecord& record, RunExtras extras) {
    made.add(record, std::move(extras));
    return true;
  });
}

void BatchRunner::run_in_sandbox(const Scenario& scenario, BatchResult& made) const {
  const bool has_samples =
      std::ranges::any_of(std::views::values(scenario.metrics), &MetricSpec::is_latency);
  const std::size_t most_run_bytes = has_samples ? 16 * limits::mebibyte : 32'768;
  constexpr std::size_t most_turn_bytes = limits::mebibyte / 2;
  Shared<char> results{most_turn_bytes + most_run_bytes};
  Shared<std::atomic<std::size_t>> size;
  const auto keep = [&](const RunRecord& record, const RunExtras& extras) {
    std::string run;
    append_run(run, record, extras);
    if (run.size() > most_run_bytes) {
      throw RunError("a run has measured millions of latencies; make it shorter");
    }
    size[0] += run.copy(&results[size[0]], run.size());
    return size[0] < most_turn_bytes;
  };
  Sandbox sandbox{timeout_, [&](CallMark& mark) {
                    TrialRunner runner{scenario,
                                       {.timeout = timeout_,
                                        .mark = &mark,
                                        .snapshots = snapshots_,
                                        .supervisors = supervisors_.get()},
                                       stop_};
                    take_turn(runner, made.batch, turn_worth_a_fork, keep);
                  }};
  for (pollfd end = sandbox.end(); !sandbox.over(); Sandbox::await({&end, 1})) {
    if (stop_) {
      return;
    }
  }
  for (std::string_view bytes{&results[0], size[0]}; !bytes.empty();) {
    RunExtras extras;
    const RunRecord record = take_run(bytes, extras);
    made.add(record, std::move(extras));
  }
  if (sandbox.failure() && made.records.size() < made.batch.count) {
    made.add({Outcome::error, sandbox.failure()->step}, {sandbox.failure()->reason});
  }
}

} // namespace covey
