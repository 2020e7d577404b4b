#include "studies/hunt/lab.hpp"

#include <csignal>
#include <cstring>

#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fmt/core.h>

#include "model/errors.hpp"
#include "network/peer_port.hpp"
#include "programs/spawn.hpp"
#include "studies/runner.hpp"

namespace covey {
namespace lab {

constexpr std::uint64_t no_trial = std::numeric_limits<std::uint64_t>::max();

/// An array in memory that children share with their parent.
template <class T>
class Shared {
public:
  explicit Shared(std::size_t count) : bytes_(count * sizeof(T)) {
    void* memory = mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) {
      throw std::bad_alloc{};
    }
    items_ = static_cast<T*>(memory);
    std::uninitialized_value_construct_n(items_, count);
  }
  ~Shared() { munmap(items_, bytes_); }
  Shared(const Shared&) = delete;
  Shared& operator=(const Shared&) = delete;

  T& operator[](std::size_t i) { return items_[i]; }

private:
  std::size_t bytes_;
  T* items_;
};

/// What a child tells its parent. `effort` and `ending` are read once it has ended.
struct alignas(64) Bench {
  std::atomic<std::uint64_t> trial = no_trial;
  std::atomic<std::uint64_t> runs;
  CallMark mark;
  Effort effort;
  bool finished = false;
  std::optional<Ending> ending;
};

} // namespace lab

using lab::Bench;
using lab::Shared;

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

/// Children take trials in rising order, so every trial below a find has been taken by one.
class Lab::Search {
public:
  Search(Lab& lab, std::uint64_t count, const MakeTrial& make, const Wanted& wanted, bool examining)
      : lab_(lab), make_(make), wanted_(wanted), examining_(examining),
        workers_(std::min<std::uint64_t>(lab.options_.threads, count)), benches_(workers_.size()),
        done_(lab.effort_) {
    queue_[0].end = count;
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
    for (std::vector<pollfd> pipes;; pipes.clear()) {
      lab_.effort_.runs = done_.runs;
      for (std::size_t i = 0; i < workers_.size(); ++i) {
        tend(i);
        if (workers_[i].id == 0 && queue_[0].next < queue_[0].end) {
          hire(i);
        }
        if (workers_[i].id != 0) {
          pipes.push_back({workers_[i].pipe, POLLIN, 0});
          lab_.effort_.runs += benches_[i].runs;
        }
      }
      lab_.stopped_ = lab_.stopped_ || (!pipes.empty() && !lab_.options_.goes_on());
      if (pipes.empty() || lab_.stopped_) {
        break;
      }
      poll(pipes.data(), pipes.size(), 50);
    }
    if (best_ && best_->ending.kind == Ending::Kind::broken) {
      throw RunError(best_->ending.reason.str());
    }
    return best_;
  }

private:
  struct Queue {
    std::atomic<std::uint64_t> next;
    std::atomic<std::uint64_t> end;
  };

  struct Worker {
    pid_t id = 0;
    int pipe = -1; ///< It closes when the child ends.
    std::uint64_t call = 0;
    std::chrono::steady_clock::time_point looked_at;
    std::chrono::steady_clock::duration in_call{};
  };

  void hire(std::size_t i) {
    std::construct_at(&benches_[i]);
    std::fflush(nullptr); // Or a controller that calls exit would write it again.
    const pid_t parent = getpid();
    std::array<int, 2> ends{};
    const pid_t child = pipe2(ends.data(), O_CLOEXEC) == 0 ? fork() : -1;
    if (child < 0) {
      throw RunError(
          fmt::format("cannot start a process: {}; use fewer --threads", std::strerror(errno)));
    }
    if (child == 0) {
      const rlimit no_core{0, 0};
      setrlimit(RLIMIT_CORE, &no_core);
      if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent) {
        work(benches_[i]);
      }
      _exit(0);
    }
    close(ends[1]);
    workers_[i] = {child, ends[0]};
  }

  void work(Bench& bench) {
    try {
      const std::atomic<bool> stop = false;
      Runner runner{lab_.scenario_, {lab_.options_.patience, examining_, &bench.mark}, stop};
      while (!bench.ending && (bench.trial = queue_[0].next++) < queue_[0].end) {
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
    } catch (const std::exception& error) {
      bench.trial = 0;
      bench.ending = {.kind = Ending::Kind::broken, .reason = std::string{error.what()}};
    }
    bench.finished = true;
  }

  bool counts(const Ending& ending) const {
    return ending.kind == Ending::Kind::broken || wanted_(ending);
  }

  /// Collects a child that has ended, and ends one that hangs or is no longer needed.
  void tend(std::size_t i) {
    Worker& worker = workers_[i];
    if (worker.id == 0) {
      return;
    }
    const Bench& bench = benches_[i];
    const std::optional<std::string> end = describe_end(worker.id);
    if (end && !bench.finished) {
      blame_controller(i, Ending::Kind::crash, "its process " + *end);
    } else if (end && bench.ending) {
      offer({bench.trial, *bench.ending});
    } else if (!end && hangs(worker, bench.mark.count)) {
      blame_controller(i, Ending::Kind::hang, "its controller did not return, so it hangs");
    } else if (!end && (!best_ || bench.trial <= best_->index)) {
      return;
    }
    dismiss(i);
  }

  bool hangs(Worker& worker, std::uint64_t call) const {
    // A long gap between two looks means that the whole hunt was suspended.
    constexpr std::chrono::steady_clock::duration longest_gap = std::chrono::milliseconds{200};
    const auto now = std::chrono::steady_clock::now();
    const auto gap = std::min(now - std::exchange(worker.looked_at, now), longest_gap);
    const bool same_call = std::exchange(worker.call, call) == call && call % 2 == 1;
    worker.in_call = same_call ? worker.in_call + gap : gap.zero();
    return worker.in_call >= lab_.options_.patience;
  }

  void blame_controller(std::size_t i, Ending::Kind kind, const std::string& what) {
    const Bench& bench = benches_[i];
    if (bench.mark.count == 0) {
      throw RunError(fmt::format("a worker of the hunt is gone: {}", what));
    }
    const Ending ending{.kind = kind,
                        .fatal = true,
                        .step = bench.mark.step,
                        .agent = bench.mark.agent,
                        .reason =
                            fmt::format("agent {} failed at step {}: {}", bench.mark.agent.load(),
                                        bench.mark.step.load(), what)};
    if (counts(ending)) {
      offer({bench.trial, ending});
    }
  }

  void offer(const Find& find) {
    if (!best_ || find.index < best_->index) {
      best_ = find;
      queue_[0].end = std::min(queue_[0].end.load(), find.index);
    }
  }

  void dismiss(std::size_t i) {
    if (const Worker worker = std::exchange(workers_[i], {}); worker.id != 0) {
      kill(worker.id, SIGKILL);
      reap(worker.id);
      close(worker.pipe);
      done_.add(benches_[i].effort);
    }
  }

  Lab& lab_;
  const MakeTrial& make_;
  const Wanted& wanted_;
  bool examining_;
  std::vector<Worker> workers_;
  Shared<Bench> benches_;
  Shared<Queue> queue_{1};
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
