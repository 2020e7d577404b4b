#pragma once

#include <optional>
#include <span>
#include <vector>

#include "model/world/contacts.hpp"
#include "model/world/digest.hpp"
#include "model/world/invariant_checker.hpp"
#include "model/world/move_arbiter.hpp"
#include "model/world/run_observer.hpp"
#include "model/world/sensors.hpp"

namespace covey {

/// The rules of the world: the clock, moves, readings, contacts and the goal. Every backend drives
/// it by the same loop:
///
///     for each boot of prepare_step():  booted(id, what the agent reports)
///     if not open_step():               the run is over
///     for each agent:                   report(id, what the agent makes of turn(id))
///     close_step()
///
/// `FastPath` takes the place of the last three lines for steps that are calm.
class World {
public:
  /// `scenario` and the supervisors must outlive the world.
  explicit World(const Scenario& scenario, std::vector<RunObserver*> observers = {});

  World(const World&) = delete;
  World& operator=(const World&) = delete;

  /// Begins another run, in the same memory. Only the scenario's seed and faults may have changed.
  void restart();

  /// For a world without supervisors whose digest is not wanted: frames then list no events.
  void keep_no_record() { recording_ = false; }

  /// Returns the agents that start at this step: all at step 0, later those back from a crash.
  std::span<const AgentId> prepare_step() {
    for (RunObserver* observer : observers_) {
      observer->between_steps(*this);
    }
    prepared_ = true;
    faults_turned_ = snapshot_.step >= next_fault_turn_;
    return faults_turned_ ? follow_faults() : std::span<const AgentId>{};
  }

  /// Whether other faults may be active at the prepared step than at the one before.
  bool faults_turned() const { return faults_turned_; }

  /// The order that starts one of those agents. It lives until the next call.
  const Boot& boot(AgentId id);

  /// Takes the state with which an agent's controller began.
  void booted(AgentId id, const AgentReply& report);

  /// Judges the run, and hands out peers and readings if it goes on.
  bool open_step();

  /// The two halves of `open_step`.
  bool admit_step();
  void brief_agents();

  Turn turn(AgentId id) const {
    const std::size_t i = id - 1;
    const Cell cell = snapshot_.cells[i];
    return {snapshot_.step,  snapshot_.status[i],  cell, scenario_.grid->exits(cell),
            contacts_.of(i), snapshot_.readings[i]};
  }

  /// Takes an agent's answer. One that is down need not answer after its first such turn.
  void report(AgentId id, const AgentReply& report);

  /// Grants the moves and advances the clock.
  void close_step();

  /// Whether every step of the built-in walk is granted, and takes no more than that.
  bool walks_freely() const { return !scenario_.capacity && !scenario_.physics; }

  /// Whether an outage begins or ends at the prepared step.
  bool statuses_shifted() const { return faults_turned_ && outages_.shifted(); }

  /// How many peers and readings a briefed agent has.
  std::size_t news_for(AgentId id) const {
    return contacts_.of(id - 1).size() + snapshot_.readings[id - 1].size();
  }

  /// The admitted step and those before the one returned are calm, as far as can be told now: no
  /// status shifts, no agent is paused, no message waits, everyone walks freely, only features give
  /// readings, the same faults are active, and no one needs to see the steps between.
  Step quiet_until() const;

  /// Lets the supervisors work during a wait.
  void poll_observers();

  /// The same while a backend waits. False if one ended the run.
  bool keep_waiting();

  /// Ends a run that has no verdict yet.
  void end(Verdict verdict);

  /// Adds a fault from the next step that has not begun, or from its own `from` if that is later.
  FaultChange add_fault(Fault fault);

  /// Ends a fault at the next step that has not begun.
  FaultChange heal_fault(std::uint32_t index);

  /// The first step that a change made now would affect.
  Step next_boundary() const { return snapshot_.step + (prepared_ ? 1 : 0); }

  const Scenario& scenario() const { return scenario_; }
  const Snapshot& snapshot() const { return snapshot_; }
  const FaultPlan& faults() const { return faults_; }
  bool ended() const { return verdict_.has_value(); }
  const Verdict& verdict() const { return verdict_.value(); }

  /// Where backends enter what the link layers counted. It joins the totals when the step closes,
  /// so that the account of a run that broke off still balances.
  MessageStats& step_stats() { return step_stats_; }

  /// The totals so far.
  const MessageStats& stats() const { return stats_; }

  /// Counts frames that a socket refused.
  void count_refused(std::uint64_t snapshots) { refused_frames_ += snapshots; }

  /// Where a real-time backend counts deadlines and latencies.
  Timing& timing() { return timing_; }

  /// Goes on without agents whose worker is gone, from the next step. False if none is left.
  bool lose(AgentRange agents, std::string why);

  /// Something outside the scenario has changed the run. The first reason counts.
  void mark_irreproducible(const std::string& why);

  /// The result of a run that has ended.
  Result result() const;

private:
  template <class ControllerBatch>
  friend class FastPathFor;

  /// Where no one sees a step's frame, the new states need no place of their own.
  double* new_states() { return (recording_ ? next_states_ : snapshot_.states).data(); }

  void take_state(std::size_t i, std::span<const double> state);
  void settle_accounts();
  std::span<const AgentId> follow_faults();
  void set_value(AgentId id, std::size_t feature, double value);
  void set_initial_state(AgentId id);
  void stop_settled_agents();
  bool interrupted();
  void publish_snapshot();
  void forget_events();
  FaultChange announce(FaultChange change);

  const Scenario& scenario_;
  std::vector<RunObserver*> observers_;
  FaultPlan faults_;
  MoveArbiter arbiter_;
  std::unique_ptr<MotionModel> motion_;
  Contacts contacts_;
  Sensors sensors_;
  Outages outages_;
  InvariantChecker invariants_;
  Snapshot snapshot_;
  std::vector<AgentRange> stoppers_; ///< The groups under `stop_when_settled`.
  std::vector<Boot> boots_;          ///< By group.
  std::vector<AgentId> starting_;
  std::vector<double> next_states_;
  std::vector<Cell> proposals_;
  MessageStats stats_;
  MessageStats step_stats_;
  Step published_ = never;
  Digest digest_;
  std::uint64_t in_flight_ = 0;
  std::uint64_t next_in_flight_ = 0;
  std::uint64_t refused_frames_ = 0;
  Timing timing_;
  std::vector<std::string> losses_;
  std::string why_not_reproducible_;
  Step next_fault_turn_ = 0;
  bool faults_turned_ = false;
  std::uint64_t shifts_ = 0; ///< Grows whenever the seed or a status may have changed.
  Pictures pictures_ = Pictures::none;
  bool recording_ = true;
  bool prepared_ = false;
  bool started_ = false; ///< Every agent has had its first state.
  std::optional<Verdict> verdict_;
};

} // namespace covey
