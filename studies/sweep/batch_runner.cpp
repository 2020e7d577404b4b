#include "studies/sweep/batch_runner.hpp"

#include "studies/sandbox.hpp"
#include "studies/sweep/table_format.hpp"

namespace covey {
namespace {

// Short turns keep the threads' shares even, and lose little when the process is killed.
constexpr std::chrono::milliseconds usual_turn{50};
constexpr std::chrono::milliseconds turn_worth_a_fork{250};

} // namespace

// All variants or none, since a sandbox would hold the pipes of other threads' programs open.
BatchRunner::BatchRunner(const Study& study, std::chrono::milliseconds timeout,
                         const std::atomic<bool>& stop)
    : study_(study), timeout_(timeout), stop_(stop),
      sandboxed_(std::ranges::any_of(study.variants, runs_users_code, &Variant::scenario)) {}

/// `keep` takes each run's record and verdict.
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
    keep(RunRecord{world->verdict().outcome, world->snapshot().step, stats.sent, stats.delivered,
                   stats.total_dropped()},
         world->verdict().reason);
    if (std::chrono::steady_clock::now() >= end) {
      return;
    }
  }
}

void BatchRunner::run(const Batch& batch, BatchResult& made) {
  made.batch = batch;
  made.records.clear();
  made.reasons.clear();
  made.error.clear();
  const Scenario& scenario = study_.variants.at(batch.variant).scenario;
  if (sandboxed_) {
    run_in_sandbox(scenario, made);
    return;
  }
  if (std::exchange(variant_, batch.variant) != batch.variant || !runner_) {
    runner_.emplace(scenario, TrialOptions{timeout_}, stop_);
  }
  take_turn(*runner_, batch, usual_turn, std::bind_front(&BatchResult::add, &made));
}

void BatchRunner::run_in_sandbox(const Scenario& scenario, BatchResult& made) const {
  struct SharedResults {
    std::array<RunRecord, most_runs> records;
    std::array<FixedText<2 * table::reason_bytes>, most_runs> reasons;
    FixedText<> error;
    std::atomic<std::size_t> count;
  };
  Shared<SharedResults> results;
  Sandbox sandbox{timeout_, [&](CallMark& mark) {
                    TrialRunner runner{scenario, {.timeout = timeout_, .mark = &mark}, stop_};
                    take_turn(runner, made.batch, turn_worth_a_fork,
                              [&](const RunRecord& record, const std::string& reason) {
                                if (record.outcome == Outcome::error &&
                                    results->error.str().empty()) {
                                  results->error = reason;
                                }
                                results->records.at(results->count) = record;
                                results->reasons.at(results->count) = reason;
                                ++results->count;
                              });
                  }};
  for (pollfd end = sandbox.end(); !sandbox.over(); Sandbox::await({&end, 1})) {
    if (stop_) {
      return;
    }
  }
  made.error = results->error.str();
  for (std::size_t i = 0; i < results->count; ++i) {
    made.add(results->records.at(i), results->reasons.at(i).str());
  }
  if (sandbox.failure() && made.records.size() < made.batch.count) {
    made.add({Outcome::error, sandbox.failure()->step}, sandbox.failure()->reason);
  }
}

} // namespace covey
