#include "studies/sweep/batch_runner.hpp"

#include "studies/sandbox.hpp"
#include "studies/sweep/rank_messages.hpp"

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

/// `keep` takes each run's record, reason and metrics, and says whether there is room for more.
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
                       stats.delivered, stats.total_dropped(), world->is_in_doubt()},
             world->verdict().reason, world->metrics());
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
    runner_.emplace(scenario, TrialOptions{timeout_}, stop_);
  }
  take_turn(*runner_, batch, usual_turn, [&](const auto&... run) {
    made.add(run...);
    return true;
  });
}

void BatchRunner::run_in_sandbox(const Scenario& scenario, BatchResult& made) const {
  constexpr std::size_t most_reason_bytes = 6000;
  constexpr std::size_t most_run_bytes = 32'768; // With all its metrics.
  struct SharedResults {
    std::array<char, limits::mebibyte / 2> bytes;
    std::atomic<std::size_t> size;
  };
  Shared<SharedResults> results;
  const auto keep = [&](const RunRecord& record, const std::string& reason,
                        const Metrics& metrics) {
    std::string run;
    append_run(run, record, reason.substr(0, most_reason_bytes), metrics);
    results->size += run.copy(&results->bytes.at(results->size), most_run_bytes);
    return results->size + most_run_bytes < results->bytes.size();
  };
  Sandbox sandbox{timeout_, [&](CallMark& mark) {
                    TrialRunner runner{scenario, {.timeout = timeout_, .mark = &mark}, stop_};
                    take_turn(runner, made.batch, turn_worth_a_fork, keep);
                  }};
  for (pollfd end = sandbox.end(); !sandbox.over(); Sandbox::await({&end, 1})) {
    if (stop_) {
      return;
    }
  }
  for (std::string_view bytes{results->bytes.data(), results->size}; !bytes.empty();) {
    RunExtras extras;
    const RunRecord record = take_run(bytes, extras);
    made.add(record, extras.reason, extras.metrics);
  }
  if (sandbox.failure() && made.records.size() < made.batch.count) {
    made.add({Outcome::error, sandbox.failure()->step}, sandbox.failure()->reason, {});
  }
}

} // namespace covey
