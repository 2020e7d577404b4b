#include "studies/hunt/trial_executor.hpp"

#include "backends/backend.hpp"
#include "network/worker/peer_port.hpp"
#include "process/python_host.hpp"
#include "robot/home_core.hpp"
#include "robot/robot_plan.hpp"
#include "util/cores.hpp"
#include "util/descriptors.hpp"
#include "util/errors.hpp"

namespace covey {

void HuntStats::add(const World& world) {
  ++runs;
  properties.add(world);
  if (world.programs() != nullptr && !world.programs()->summary().stray_assertion.empty()) {
    stray_assertion = world.programs()->summary().stray_assertion;
  }
  if (world.is_in_doubt()) {
    ++in_doubt;
    doubt = world.doubt();
  }
  agent_steps += world.snapshot().step * world.snapshot().size();
  if (const auto& vars = world.scenario().expect.vars; vars_seen.count() < vars.size()) {
    const std::vector<std::string> missing = world.result().missing_vars;
    for (std::size_t index = 0; const auto& [name, rules] : vars) {
      vars_seen.set(index, vars_seen[index] || std::ranges::count(missing, name) == 0);
      ++index;
    }
  }
  std::uint64_t seen = 0;
  for (std::size_t index = 0; index < world.faults().plan().all().size(); ++index) {
    const std::size_t kind = world.faults().plan().all()[index].kind->order();
    by_kind[kind].runs += (seen >> kind & 1U) == 0 ? 1 : 0;
    by_kind[kind].faults += 1;
    by_kind[kind].hits += world.account().totals().hits_of(index);
    seen |= 1ULL << kind;
  }
}

void HuntStats::add(const HuntStats& other) {
  runs += other.runs;
  start_up_calls = std::max(start_up_calls, other.start_up_calls);
  properties.add(other.properties);
  stray_assertion = other.stray_assertion.str().empty() ? stray_assertion : other.stray_assertion;
  set_aside += other.set_aside;
  in_doubt += other.in_doubt;
  doubt = other.in_doubt > 0 ? other.doubt : doubt;
  why_set_aside = other.set_aside > 0 ? other.why_set_aside : why_set_aside;
  vars_seen |= other.vars_seen;
  agent_steps += other.agent_steps;
  for (std::size_t kind = 0; kind < by_kind.size(); ++kind) {
    by_kind[kind].runs += other.by_kind[kind].runs;
    by_kind[kind].faults += other.by_kind[kind].faults;
    by_kind[kind].hits += other.by_kind[kind].hits;
  }
}

/// Workers take trials in rising order, so every trial below a find has been taken by one.
class TrialExecutor::Search {
public:
  Search(TrialExecutor& executor, std::uint64_t count, const MakeTrial& make, const Wanted& wanted,
         Scrutiny scrutiny, TrialObserver* observer = nullptr)
      : executor_(executor), make_(make), wanted_(wanted), scrutiny_(scrutiny), observer_(observer),
        workers_(std::min<std::uint64_t>(executor.options_.threads, count)),
        starts_(workers_.size()), statuses_(workers_.size()), done_(executor.stats_) {
    queue_->end = count;
  }

  ~Search() {
    for (std::size_t i = 0; i < workers_.size(); ++i) {
      stop(i);
    }
    executor_.stats_ = done_;
  }

  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;

  /// The failing trials that are wanted, in their order. Unless it `finds_all`, only the first
  /// counts.
  std::vector<Match> run(bool finds_all = false) {
    finds_all_ = finds_all;
    for (std::vector<pollfd> ends;; ends.clear()) {
      executor_.stats_.runs = done_.runs;
      for (std::size_t i = 0; i < workers_.size(); ++i) {
        tend(i);
        if (!workers_[i] && queue_->next < queue_->end) {
          WorkerStatus& status = *std::construct_at(&statuses_[i]);
          SnapshotCache* cache =
              scrutiny_ == Scrutiny::none ? executor_.options_.snapshots.get() : nullptr;
          KeptSupervisors* kept = cache != nullptr
                                      ? &cache->supervisors(i, robot_plans_of(executor_.scenario_))
                                      : nullptr;
          workers_[i].emplace(executor_.options_.timeout, [&](CallMark& mark) {
            work(i, status,
                 {executor_.options_.timeout, scrutiny_ != Scrutiny::none, &mark, observer_, cache,
                  kept});
          });
        }
        if (workers_[i]) {
          ends.push_back(workers_[i]->end());
          executor_.stats_.runs += statuses_[i].runs;
          if (const std::uint64_t trial = statuses_[i].trial;
              trial != starts_[i].trial || trial == no_trial) {
            starts_[i] = {trial, Clock::now()};
          }
        }
      }
      executor_.stopped_ = executor_.stopped_ || (!ends.empty() && !executor_.options_.goes_on());
      if (ends.empty() || executor_.stopped_) {
        break;
      }
      Sandbox::await(ends);
    }
    // Beside the usual run, which with robots may itself take seconds.
    const Clock::duration usual = (Clock::now() - executor_.start_) * executor_.options_.threads /
                                  std::max<std::uint64_t>(executor_.stats_.runs, 1);
    const Clock::duration slow = executor_.stats_.runs < 10 ? Clock::duration{} : 5 * usual;
    for (std::size_t i = 0; i < workers_.size(); ++i) {
      if (workers_[i] && Clock::now() - starts_[i].first >
                             std::max<Clock::duration>(slow, std::chrono::seconds{1})) {
        executor_.slow_trial_ = starts_[i].trial;
      }
    }
    std::ranges::sort(finds_, {}, &Match::index);
    finds_.resize(finds_all ? finds_.size() : std::min<std::size_t>(finds_.size(), 1));
    for (const Match& find : finds_) {
      if (find.result.kind == TrialResult::Kind::broken) {
        throw RunError(find.result.reason.str());
      }
    }
    return std::move(finds_);
  }

private:
  using Clock = std::chrono::steady_clock;

  static constexpr std::uint64_t no_trial = std::numeric_limits<std::uint64_t>::max();

  /// When a worker was first seen at its trial.
  struct TrialStart {
    std::uint64_t trial = no_trial;
    Clock::time_point first;
  };

  struct Queue {
    std::atomic<std::uint64_t> next;
    std::atomic<std::uint64_t> end;
  };

  /// What a worker tells its parent. `stats` and `result` are read once it has ended.
  struct alignas(64) WorkerStatus {
    std::atomic<std::uint64_t> trial = no_trial;
    std::atomic<std::uint64_t> runs;
    HuntStats stats;
    std::optional<TrialResult> result;
  };

  void work(std::size_t place, WorkerStatus& status, const TrialOptions& options) {
    std::optional<HomeCore> home; // Or each worker would spread its robots over all cores.
    if (executor_.scenario_.has_robots() && workers_.size() > 1 &&
        workers_.size() >= usable_cores()) {
      home.emplace(place);
    }
    const std::atomic<bool> stop = false;
    const bool examining = scrutiny_ != Scrutiny::none;
    TrialRunner runner{executor_.scenario_, options, stop};
    while (!status.result && (status.trial = queue_->next++) < queue_->end) {
      Trial trial = make_(status.trial);
      runner.faults() = std::move(trial.faults);
      if (observer_ != nullptr) {
        observer_->begin_trial(status.trial);
      }
      if (scrutiny_ == Scrutiny::second_run) {
        runner.run(trial.seed);
      } else if (scrutiny_ == Scrutiny::apart) {
        runner.keep_python_apart();
      }
      const World& world = *runner.run(trial.seed);
      if (observer_ != nullptr) {
        observer_->end_trial(world);
      }
      status.stats.add(world);
      status.stats.start_up_calls = std::max(status.stats.start_up_calls, runner.start_up_calls());
      status.runs.store(status.stats.runs, std::memory_order_relaxed);
      if (!is_success(world.verdict().outcome) && world.is_in_doubt() &&
          !world.unlike_linux().empty() && !examining) {
        ++status.stats.set_aside; // It may be Covey's fault, and not the program's.
        status.stats.why_set_aside = world.unlike_linux();
      } else if (examining || !is_success(world.verdict().outcome)) {
        TrialResult result = trial_result_of(world.verdict(), world.snapshot().step, names_);
        result.digest = examining ? world.result().digest : "";
        result.globals = examining ? python_host().changed_globals() : "";
        status.result = counts(result) ? std::optional{result} : std::nullopt;
      }
    }
  }

  bool counts(const TrialResult& result) const {
    return result.kind == TrialResult::Kind::broken || wanted_(result);
  }

  /// Collects a worker whose work is over, and ends one that is no longer needed.
  void tend(std::size_t i) {
    std::optional<Sandbox>& worker = workers_[i];
    const WorkerStatus& status = statuses_[i];
    if (worker && worker->over()) {
      const std::optional<TrialResult> result =
          worker->failure() ? trial_result_of(*worker->failure(), names_) : status.result;
      done_.runs += worker->failure() ? 1 : 0;
      if (result && counts(*result)) {
        offer({status.trial, *result});
      }
      stop(i);
    } else if (status.trial != no_trial && status.trial > queue_->end) {
      stop(i);
    }
  }

  void offer(const Match& find) {
    finds_.push_back(find);
    if (!finds_all_ || find.result.kind == TrialResult::Kind::broken) {
      queue_->end = std::min(queue_->end.load(), find.index);
    }
  }

  void stop(std::size_t i) {
    if (workers_[i]) {
      workers_[i].reset();
      done_.add(statuses_[i].stats);
    }
  }

  TrialExecutor& executor_;
  const MakeTrial& make_;
  const Wanted& wanted_;
  Scrutiny scrutiny_;
  TrialObserver* observer_;
  std::vector<std::optional<Sandbox>> workers_;
  std::vector<TrialStart> starts_;
  Shared<WorkerStatus> statuses_;
  Shared<Queue> queue_;
  HuntStats done_;
  AgentNames names_ = executor_.scenario_.names();
  std::vector<Match> finds_;
  bool finds_all_ = false;
};

TrialExecutor::TrialExecutor(Scenario scenario, SweepOptions options)
    : scenario_(std::move(scenario)), options_(std::move(options)) {
  reserve_descriptors(
      PeerPort::descriptors_for(0) +
          options_.threads *
              (std::size_t{1} + (options_.snapshots
                                     ? std::min(scenario_.agent_count(), KeptSupervisors::most)
                                     : 0)) +
          descriptors_for_programs(scenario_) + descriptors_for_robots(scenario_),
      "this hunt needs");
}

std::optional<TrialExecutor::Match> TrialExecutor::first(std::uint64_t count, const MakeTrial& make,
                                                         const Wanted& wanted,
                                                         TrialObserver* observer) {
  if (count == 0) {
    return std::nullopt;
  }
  const std::vector<Match> finds =
      Search{*this, count, make, wanted, Scrutiny::none, observer}.run();
  return finds.empty() ? std::nullopt : std::optional{finds.front()};
}

std::vector<TrialExecutor::Match> TrialExecutor::all(std::uint64_t count, const MakeTrial& make,
                                                     TrialObserver* observer) {
  return count == 0 ? std::vector<Match>{}
                    : Search{*this,          count,   make, [](const TrialResult&) { return true; },
                             Scrutiny::none, observer}
                          .run(true);
}

std::optional<TrialResult> TrialExecutor::examine(const Trial& trial) {
  return examine(trial, Scrutiny::digest);
}

std::optional<TrialResult> TrialExecutor::find_other_course(const Trial& trial,
                                                            const TrialResult& usual) {
  for (const Scrutiny scrutiny : {Scrutiny::second_run, Scrutiny::apart}) {
    if (std::optional<TrialResult> other = examine(trial, scrutiny);
        other && !other->has_course_of(usual)) {
      other->globals = usual.globals;
      return other;
    }
  }
  return std::nullopt;
}

std::optional<TrialResult> TrialExecutor::examine(const Trial& trial, Scrutiny scrutiny) {
  const std::vector<Match> finds = Search{*this, 1, [&](std::uint64_t) { return trial; },
                                          [](const TrialResult&) { return true; }, scrutiny}
                                       .run();
  return finds.empty() ? std::nullopt : std::optional{finds.front().result};
}

} // namespace covey
