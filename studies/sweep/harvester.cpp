#include "studies/sweep/harvester.hpp"

#include "studies/sandbox.hpp"

namespace covey {
namespace {

// Short turns keep the threads' shares even, and lose little when the process is killed.
constexpr std::chrono::milliseconds usual_turn{50};
constexpr std::chrono::milliseconds turn_worth_a_fork{250};

} // namespace

// All variants or none, since a sandbox would hold the pipes of other threads' programs open.
Harvester::Harvester(const Study& study, std::chrono::milliseconds patience,
                     const std::atomic<bool>& stop)
    : study_(study), patience_(patience), stop_(stop),
      sandboxed_(std::ranges::any_of(study.variants, runs_users_code, &Variant::scenario)) {}

/// `keep` takes each run's record and verdict.
template <class Keep>
void Harvester::take_turn(Runner& runner, const Batch& batch, std::chrono::milliseconds turn,
                          Keep keep) const {
  const auto end = std::chrono::steady_clock::now() + turn;
  for (std::uint64_t run = 0; run < batch.count; ++run) {
    const World* world = runner.run(study_.first_seed + batch.first + run);
    if (world == nullptr) {
      return;
    }
    const Ledger& ledger = world->ledger();
    keep(RunRecord{world->verdict().outcome, world->frame().step, ledger.sent, ledger.delivered,
                   ledger.total_dropped()},
         world->verdict().reason);
    if (std::chrono::steady_clock::now() >= end) {
      return;
    }
  }
}

void Harvester::harvest(const Batch& batch, Harvest& made) {
  made.batch = batch;
  made.records.clear();
  made.error.clear();
  const Scenario& scenario = study_.variants.at(batch.variant).scenario;
  if (sandboxed_) {
    harvest_in_sandbox(scenario, made);
    return;
  }
  if (std::exchange(variant_, batch.variant) != batch.variant || !runner_) {
    runner_.emplace(scenario, RunnerOptions{patience_}, stop_);
  }
  take_turn(*runner_, batch, usual_turn, std::bind_front(&Harvest::add, &made));
}

void Harvester::harvest_in_sandbox(const Scenario& scenario, Harvest& made) const {
  struct Crop {
    std::array<RunRecord, most_runs> records;
    FixedText<> error;
    std::atomic<std::size_t> count;
  };
  Shared<Crop> crop;
  Sandbox sandbox{patience_, [&](CallMark& mark) {
                    Runner runner{scenario, {.patience = patience_, .mark = &mark}, stop_};
                    take_turn(runner, made.batch, turn_worth_a_fork,
                              [&](const RunRecord& record, const std::string& reason) {
                                if (record.outcome == Outcome::error && crop->error.str().empty()) {
                                  crop->error = reason;
                                }
                                crop->records.at(crop->count) = record;
                                ++crop->count;
                              });
                  }};
  for (pollfd end = sandbox.end(); !sandbox.over(); Sandbox::await({&end, 1})) {
    if (stop_) {
      return;
    }
  }
  const std::string error = crop->error.str();
  for (const RunRecord& record : std::span{crop->records}.first(crop->count)) {
    made.add(record, error);
  }
  if (sandbox.casualty() && made.records.size() < made.batch.count) {
    made.add({Outcome::error, sandbox.casualty()->step}, sandbox.casualty()->reason);
  }
}

} // namespace covey
