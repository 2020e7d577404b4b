#include "studies/hunt/lab.hpp"

#include "model/errors.hpp"
#include "network/peer_port.hpp"

namespace covey {

void Effort::add(const World& world) {
  ++runs;
  agent_steps += world.frame().step * world.frame().size();
  std::uint32_t seen = 0;
  for (std::size_t index = 0; index < world.faults().all().size(); ++index) {
    const auto kind = static_cast<std::size_t>(world.faults().all()[index].kind);
    by_kind[kind].runs += (seen >> kind & 1U) == 0 ? 1 : 0;
    by_kind[kind].faults += 1;
    by_kind[kind].hits += world.ledger().hits_of(index);
    seen |= 1U << kind;
  }
}

void Effort::add(const Effort& other) {
  runs += other.runs;
  agent_steps += other.agent_steps;
  for (std::size_t kind = 0; kind < by_kind.size(); ++kind) {
    by_kind[kind].runs += other.by_kind[kind].runs;
    by_kind[kind].faults += other.by_kind[kind].faults;
    by_kind[kind].hits += other.by_kind[kind].hits;
  }
}

/// Workers take trials in rising order, so every trial below a find has been taken by one.
class Lab::Search {
public:
  Search(Lab& lab, std::uint64_t count, const MakeTrial& make, const Wanted& wanted, bool examining)
      : lab_(lab), make_(make), wanted_(wanted), examining_(examining),
        workers_(std::min<std::uint64_t>(lab.options_.threads, count)), sightings_(workers_.size()),
        benches_(workers_.size()), done_(lab.effort_) {
    queue_->end = count;
  }

  ~Search() {
    for (std::size_t i = 0; i < workers_.size(); ++i) {
      dismiss(i);
    }
    lab_.effort_ = done_;
  }

  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;

  std::optional<Find> run() {
    for (std::vector<pollfd> ends;; ends.clear()) {
      lab_.effort_.runs = done_.runs;
      for (std::size_t i = 0; i < workers_.size(); ++i) {
        tend(i);
        if (!workers_[i] && queue_->next < queue_->end) {
          Bench& bench = *std::construct_at(&benches_[i]);
          workers_[i].emplace(lab_.options_.patience, [&](CallMark& mark) { work(bench, mark); });
        }
        if (workers_[i]) {
          ends.push_back(workers_[i]->end());
          lab_.effort_.runs += benches_[i].runs;
          if (const std::uint64_t trial = benches_[i].trial;
              trial != sightings_[i].trial || trial == no_trial) {
            sightings_[i] = {trial, Clock::now()};
          }
        }
      }
      lab_.stopped_ = lab_.stopped_ || (!ends.empty() && !lab_.options_.goes_on());
      if (ends.empty() || lab_.stopped_) {
        break;
      }
      Sandbox::await(ends);
    }
    for (std::size_t i = 0; i < workers_.size(); ++i) {
      if (workers_[i] && Clock::now() - sightings_[i].first > std::chrono::seconds{1}) {
        lab_.straggler_ = sightings_[i].trial;
      }
    }
    if (best_ && best_->ending.kind == Ending::Kind::broken) {
      throw RunError(best_->ending.reason.str());
    }
    return best_;
  }

private:
  using Clock = std::chrono::steady_clock;

  static constexpr std::uint64_t no_trial = std::numeric_limits<std::uint64_t>::max();

  /// When a worker was first seen at its trial.
  struct Sighting {
    std::uint64_t trial = no_trial;
    Clock::time_point first;
  };

  struct Queue {
    std::atomic<std::uint64_t> next;
    std::atomic<std::uint64_t> end;
  };

  /// What a worker tells its parent. `effort` and `ending` are read once it has ended.
  struct alignas(64) Bench {
    std::atomic<std::uint64_t> trial = no_trial;
    std::atomic<std::uint64_t> runs;
    Effort effort;
    std::optional<Ending> ending;
  };

  void work(Bench& bench, CallMark& mark) {
    const std::atomic<bool> stop = false;
    Runner runner{lab_.scenario_, {lab_.options_.patience, examining_, &mark}, stop};
    while (!bench.ending && (bench.trial = queue_->next++) < queue_->end) {
      Trial trial = make_(bench.trial);
      runner.faults() = std::move(trial.faults);
      const World& world = *runner.run(trial.seed);
      bench.effort.add(world);
      bench.runs.store(bench.effort.runs, std::memory_order_relaxed);
      if (examining_ || !is_success(world.verdict().outcome)) {
        Ending ending = ending_of(world);
        ending.digest = examining_ ? world.result().digest : "";
        bench.ending = counts(ending) ? std::optional{ending} : std::nullopt;
      }
    }
  }

  bool counts(const Ending& ending) const {
    return ending.kind == Ending::Kind::broken || wanted_(ending);
  }

  /// Collects a worker whose work is over, and ends one that is no longer needed.
  void tend(std::size_t i) {
    std::optional<Sandbox>& worker = workers_[i];
    const Bench& bench = benches_[i];
    if (worker && worker->over()) {
      const std::optional<Ending> ending =
          worker->casualty() ? ending_of(*worker->casualty()) : bench.ending;
      if (ending && counts(*ending)) {
        offer({bench.trial, *ending});
      }
      dismiss(i);
    } else if (best_ && bench.trial > best_->index) {
      dismiss(i);
    }
  }

  void offer(const Find& find) {
    if (!best_ || find.index < best_->index) {
      best_ = find;
      queue_->end = std::min(queue_->end.load(), find.index);
    }
  }

  void dismiss(std::size_t i) {
    if (workers_[i]) {
      workers_[i].reset();
      done_.add(benches_[i].effort);
    }
  }

  Lab& lab_;
  const MakeTrial& make_;
  const Wanted& wanted_;
  bool examining_;
  std::vector<std::optional<Sandbox>> workers_;
  std::vector<Sighting> sightings_;
  Shared<Bench> benches_;
  Shared<Queue> queue_;
  Effort done_;
  std::optional<Find> best_;
};

Lab::Lab(Scenario scenario, SweepOptions options)
    : scenario_(std::move(scenario)), options_(std::move(options)) {
  reserve_descriptors(PeerPort::descriptors_for(0) + options_.threads +
                          descriptors_for_programs(scenario_),
                      "this hunt needs");
}

std::optional<Lab::Find> Lab::first(std::uint64_t count, const MakeTrial& make,
                                    const Wanted& wanted) {
  return count == 0 ? std::nullopt : Search{*this, count, make, wanted, false}.run();
}

std::optional<Ending> Lab::examine(const Trial& trial) {
  const std::optional<Find> find = Search{*this, 1, [&](std::uint64_t) { return trial; },
                                          [](const Ending&) { return true; }, true}
                                       .run();
  return find ? std::optional{find->ending} : std::nullopt;
}

} // namespace covey
