#pragma once

#include <bitset>
#include <functional>
#include <optional>
#include <utility>

#include "process/shared_memory.hpp"
#include "studies/hunt/property_counts.hpp"
#include "studies/hunt/trial_result.hpp"
#include "studies/sweep/sweep.hpp"

namespace covey {

/// A run of a hunt's scenario.
struct Trial {
  std::uint64_t seed = 0;
  std::vector<Fault> faults;
};

/// What runs were made of.
struct HuntStats {
  struct OfKind {
    std::uint64_t runs = 0;
    std::uint64_t faults = 0;
    std::uint64_t hits = 0;
  };

  std::uint64_t runs = 0;
  std::uint64_t agent_steps = 0;
  std::uint64_t start_up_calls = 0;                  ///< The most, as in `VirtualAgent`.
  std::array<OfKind, limits::fault_kinds> by_kind{}; ///< By `FaultKind::order`.
  std::bitset<limits::vars> vars_seen;               ///< Of `expect.vars`, in order.
  std::uint64_t set_aside = 0;    ///< Runs that failed where virtual time differs from Linux.
  FixedText<300> why_set_aside{}; ///< For one of those.
  std::uint64_t in_doubt = 0;     ///< Runs that met any limit of virtual time.
  FixedText<300> doubt{};
  FixedText<300> stray_assertion{}; ///< As in `ProgramSummary`.
  PropertyCounts properties;

  void add(const World& world);
  void add(const HuntStats& other);
};

/// Follows trials in the processes that make them, so what it keeps must be in `Shared` memory.
class TrialObserver : public RunObserver {
public:
  virtual void begin_trial(std::uint64_t index) = 0;
  virtual void end_trial(const World& /*world*/) {}
};

/// Several as one. They must outlive it.
class TrialObservers final : public TrialObserver {
public:
  explicit TrialObservers(std::vector<TrialObserver*> all) : all_(std::move(all)) {}

  void begin_trial(std::uint64_t index) override { each(&TrialObserver::begin_trial, index); }
  void end_trial(const World& world) override { each(&TrialObserver::end_trial, world); }
  void between_steps(World& world) override { each(&TrialObserver::between_steps, world); }
  void on_snapshot(const Snapshot& snapshot) override {
    each(&TrialObserver::on_snapshot, snapshot);
  }
  MessageDetail wants_messages() const override { return MessageDetail::payloads; }

private:
  template <class Call, class Argument>
  void each(Call call, Argument& argument) {
    for (TrialObserver* observer : all_) {
      (observer->*call)(argument);
    }
  }

  std::vector<TrialObserver*> all_;
};

/// Makes trials in sandboxes, since a controller may crash or hang, and so that none sees what an
/// earlier search left in a controller's globals.
class TrialExecutor {
public:
  using MakeTrial = std::function<Trial(std::uint64_t index)>;
  using Wanted = std::function<bool(const TrialResult&)>;

  struct Match {
    std::uint64_t index = 0;
    TrialResult result;
  };

  /// `options.threads` is the number of processes.
  TrialExecutor(Scenario scenario, SweepOptions options);

  /// The failing trial of the lowest index below `count` that is wanted, however many processes
  /// look. If the options end the search early, it is the lowest so far. Throws `RunError` if
  /// something else than a controller breaks.
  std::optional<Match> first(std::uint64_t count, const MakeTrial& make, const Wanted& wanted,
                             TrialObserver* observer = nullptr);

  /// The same, but it goes on, and gives every failing trial in their order.
  std::vector<Match> all(std::uint64_t count, const MakeTrial& make,
                         TrialObserver* observer = nullptr);

  /// One trial in a process of its own, with its digest. None if the options end it early.
  std::optional<TrialResult> examine(const Trial& trial);

  /// For Python, whose trial has been examined as `usual`: makes it a second time in one
  /// interpreter, and then with separate globals for each agent. Gives a result that differs, if
  /// there is one.
  std::optional<TrialResult> find_other_course(const Trial& trial, const TrialResult& usual);

  const Scenario& scenario() const { return scenario_; }

  /// Of all searches so far. During one, only `runs` is kept up to date.
  const HuntStats& stats() const { return stats_; }

  /// Whether the options have ended a search.
  bool was_stopped() const { return stopped_; }

  /// A trial that had then been going for over a second, and far longer than others, and so may
  /// hang.
  std::optional<std::uint64_t> slow_trial() const { return slow_trial_; }

private:
  class Search;
  enum class Scrutiny : std::uint8_t { none, digest, second_run, apart };

  std::optional<TrialResult> examine(const Trial& trial, Scrutiny scrutiny);

  Scenario scenario_;
  SweepOptions options_;
  HuntStats stats_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  bool stopped_ = false;
  std::optional<std::uint64_t> slow_trial_;
};

} // namespace covey
