#pragma once

#include "model/world/fast_path_access.hpp"
#include "model/world/path_judge.hpp"
#include "model/world/printed_vars.hpp"
#include "model/world/program_checker.hpp"
#include "model/world/topology_survey.hpp"

namespace covey {

/// Takes a run through its steps. Every backend drives it by the same loop:
///
///     for each id of prepare_step():  booted(id, what the agent makes of boot(id))
///     if not check_step():            the run is over
///     open_step()
///     for each agent:                 take_reply(id, what the agent makes of turn(id))
///     close_step()
class World {
public:
  /// `scenario` and the observers must outlive the world. Without `recording` it is faster, but has
  /// no digest and shows its observers no snapshot.
  explicit World(const Scenario& scenario, std::vector<RunObserver*> observers = {},
                 bool recording = true);
  World(const World&) = delete;
  World& operator=(const World&) = delete;

  /// Begins another run, in the same memory. Only the scenario's seed and faults may have changed.
  void restart();

  /// Returns the agents that start at this step: all at step 0, later those back from a crash.
  std::span<const AgentId> prepare_step() {
    parts_.observers.between_steps(*this);
    parts_.faults.begin_step(snapshot().step, scenario().step_length());
    return parts_.faults.changed() ? follow_faults() : std::span<const AgentId>{};
  }

  /// The order that starts one of those agents. It lives until the next call.
  const Boot& boot(AgentId id);

  /// Takes the state with which an agent's controller began.
  void booted(AgentId id, const AgentReply& reply);

  /// Checks the goal and the expectations. False if the run ends here. With robots in real time it
  /// ends only in `close_step`, since this step's replies count the frames of the one before.
  bool check_step();

  /// Whether the open step is such a last one.
  bool is_closing() const { return closing_.has_value(); }

  /// Finds each agent's peers and readings.
  void open_step();

  /// That of the open step; null without `networks`.
  std::shared_ptr<const Topology> topology() const {
    return survey_ ? survey_->topology() : nullptr;
  }

  /// An agent gets no exits unless it `may_move`.
  Turn turn(AgentId id, bool may_move = true) const {
    const std::size_t i = id - 1;
    const Snapshot& swarm = snapshot();
    const Cell cell = swarm.cells[i];
    const MoveAnswer move = parts_.arbiter.answer(i, cell);
    return {swarm.step,
            swarm.status[i],
            move,
            cell,
            may_move && move != MoveAnswer::carried ? scenario().grid->exits(cell) : Exits{},
            programs_ ? programs_->held_services(id) : 0,
            swarm.peers[i],
            swarm.readings[i],
            survey_ ? std::span<const LinkQuality>{} : parts_.contacts.links_of(i),
            parts_.position_sensors.fix(i)};
  }

  /// An agent that is down need not reply after its first such turn.
  void take_reply(AgentId id, const AgentReply& reply) {
    const std::size_t i = id - 1;
    Snapshot& swarm = parts_.record.snapshot();
    const bool running = swarm.status[i] == Status::running;
    parts_.account.count_waiting(reply.held);
    parts_.arbiter.propose(i, reply.move, running);
    if (!swarm.air_loads.empty()) {
      swarm.air_loads[i] = reply.air_load;
    }
    if (reply.extras != nullptr) {
      take_extras(i, *reply.extras, false);
    }
    for (std::size_t k = 0; parts_.record.recording() && k < reply.heard.size(); ++k) {
      swarm.heard.add(i, reply.heard[k]); // A robot's kernel hears even while it is paused.
    }
    if (programs_) {
      programs_->take_frames(id, reply.heard, swarm.step);
    }
    if (!running) {
      return;
    }
    double* value = parts_.record.new_states() + i * swarm.features;
    for (const double next : reply.state) {
      parts_.invariants.notice(next);
      *value++ = next;
    }
  }

  /// Takes what a robot's program or probe did. Throws `RunError` if the run cannot go on.
  void take_event(ProgramEvent event);

  /// Grants or denies the moves, and advances the clock.
  void close_step();

  /// Lets the observers work while a backend waits. False if one has ended the run.
  bool keep_waiting();

  /// Goes on without agents whose worker is gone, from the next step. False if none is left.
  bool lose(AgentRange agents, std::string why);

  /// Ends a run that has no verdict yet.
  void end(Verdict verdict);

  /// Whether every agent is down, and none is due back.
  bool nobody_left() const { return parts_.outages.all_gone(); }

  /// Whether faults may yet be added or healed from outside.
  bool faults_may_change() const { return parts_.observers.may_change_faults(); }

  bool ended() const { return verdict_.has_value(); }
  const Verdict& verdict() const { return verdict_.value(); }
  Result result() const;

  /// Whether a robot has met a limit of virtual time, and what `ProgramSummary` then says of it.
  bool is_in_doubt() const { return programs_ && !programs_->summary().doubt.empty(); }
  const std::string& doubt() const { return programs_->summary().doubt; }
  const std::string& unlike_linux() const { return programs_->summary().unlike_linux; }

  /// Null unless the scenario `judges_paths`.
  const PathJudge* path_judge() const { return path_judge_.get(); }

  /// Of a run that has ended.
  const Metrics& metrics() const { return metrics_; }
  /// Null without robots.
  const ProgramChecker* programs() const { return programs_ ? &*programs_ : nullptr; }

  MessageDetail message_detail() const { return parts_.observers.wants_messages(); }
  bool logs_calls() const { return parts_.observers.wants_calls(); }

  const Scenario& scenario() const { return parts_.scenario; }
  const Snapshot& snapshot() const { return parts_.record.snapshot(); }
  const std::string& disk_of(AgentId id) const { return parts_.record.disk(id - 1); }
  FaultSchedule& faults() { return parts_.faults; }
  const FaultSchedule& faults() const { return parts_.faults; }
  RunAccount& account() { return parts_.account; }
  const RunAccount& account() const { return parts_.account; }
  FastPathAccess fast_path_access() { return FastPathAccess{parts_}; }

private:
  std::span<const AgentId> follow_faults();
  void take_extras(std::size_t i, const ReplyExtras& extras, bool starts);
  void place_movers();
  void move_movers();
  void set_state(AgentId id, std::size_t feature, double value);
  void set_initial_state(AgentId id);
  bool interrupted();
  std::optional<Verdict> find_verdict();

  WorldParts parts_;
  std::optional<ProgramChecker> programs_; ///< In a run with robots.
  std::unique_ptr<TopologySurvey> survey_; ///< In one with `networks`.
  std::unique_ptr<PathJudge> path_judge_;
  PrintedVars printed_vars_{parts_.scenario};
  Pictures pictures_;
  std::vector<Boot> boots_; ///< By group.
  std::vector<AgentId> starting_;
  bool started_ = false; ///< Every agent has had its first state.
  std::optional<Verdict> closing_;
  std::optional<Verdict> verdict_;
  Metrics metrics_;
};

} // namespace covey
