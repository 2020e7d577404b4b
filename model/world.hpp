#pragma once

#include <optional>
#include <span>
#include <vector>

#include "model/contacts.hpp"
#include "model/digest.hpp"
#include "model/referee.hpp"
#include "model/sensors.hpp"
#include "model/supervisor.hpp"

namespace covey {

/// The rules of the world: the clock, moves, readings, contacts and the goal. Every backend drives
/// it by the same loop:
///
///     for each boot of prepare_step():  booted(id, what the agent reports)
///     if not open_step():               the run is over
///     for each agent:                   report(id, what the agent makes of turn(id))
///     close_step()
class World {
public:
  /// `scenario` and the supervisors must outlive the world.
  explicit World(const Scenario& scenario, std::vector<Supervisor*> supervisors = {});

  World(const World&) = delete;
  World& operator=(const World&) = delete;

  /// Returns the agents that start at this step: all at step 0, later those back from a crash.
  std::span<const AgentId> prepare_step();

  /// The order that starts one of those agents.
  Boot boot(AgentId id) const;

  /// Takes the state with which an agent's controller began.
  void booted(AgentId id, const Report& report);

  /// Judges the run, and hands out peers and readings if it goes on.
  bool open_step();

  Turn turn(AgentId id) const;

  /// Takes an agent's answer. One that is down need not answer after its first such turn.
  void report(AgentId id, const Report& report);

  /// Grants the moves and advances the clock.
  void close_step();

  /// Lets the supervisors work while a backend waits. False if one ended the run.
  bool keep_waiting();

  /// Ends a run that has no verdict yet.
  void end(Verdict verdict);

  /// Adds a fault from the next step that has not begun, or from its own `from` if that is later.
  FaultChange add_fault(Fault fault);

  /// Ends a fault at the next step that has not begun.
  FaultChange heal_fault(std::uint32_t index);

  /// The first step that a change made now would affect.
  Step next_boundary() const { return frame_.step + (prepared_ ? 1 : 0); }

  const Scenario& scenario() const { return scenario_; }
  const Frame& frame() const { return frame_; }
  const FaultPlan& faults() const { return faults_; }
  bool ended() const { return verdict_.has_value(); }

  /// Where backends enter what the link layers counted. It joins the totals when the step closes,
  /// so that the account of a run that broke off still balances.
  Ledger& step_ledger() { return step_ledger_; }

  /// The totals so far.
  const Ledger& ledger() const { return ledger_; }

  /// Counts frames that a socket refused.
  void count_refused(std::uint64_t frames) { refused_frames_ += frames; }

  /// Where a real-time backend counts deadlines and latencies.
  Timing& timing() { return timing_; }

  /// Goes on without agents whose worker is gone, from the next step. False if none is left.
  bool lose(AgentRange agents, std::string why);

  /// Something outside the scenario has changed the run. The first reason counts.
  void mark_irreproducible(const std::string& why);

  /// The result of a run that has ended.
  Result result() const;

private:
  void set_initial_state(AgentId id);
  void stop_settled_agents();
  bool interrupted();
  void publish_frame();
  void forget_events();
  FaultChange announce(FaultChange change);

  const Scenario& scenario_;
  std::vector<Supervisor*> supervisors_;
  Draws draws_;
  FaultPlan faults_;
  Traffic traffic_;
  Contacts contacts_;
  Sensors sensors_;
  Outages outages_;
  Referee referee_;
  Frame frame_;
  std::vector<AgentId> starting_;
  std::vector<double> next_states_;
  std::vector<Cell> proposals_;
  Ledger ledger_;
  Ledger step_ledger_;
  Step published_ = never;
  Digest digest_;
  std::uint64_t in_flight_ = 0;
  std::uint64_t next_in_flight_ = 0;
  std::uint64_t refused_frames_ = 0;
  Timing timing_;
  std::vector<std::string> losses_;
  std::string why_not_reproducible_;
  bool prepared_ = false;
  bool started_ = false; ///< Every agent has had its first state.
  std::optional<Verdict> verdict_;
};

} // namespace covey
