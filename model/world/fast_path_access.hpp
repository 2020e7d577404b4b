#pragma once

#include "model/world/world_parts.hpp"

namespace covey {

/// All that the fast path of the `direct` backend may do to a world. It takes the place of
/// `World::open_step`, `report` and `close_step`, for steps that `World::check_step` has let begin.
class FastPathAccess {
public:
  explicit FastPathAccess(WorldParts& parts) : parts_(parts) {}

  const Scenario& scenario() const { return parts_.scenario; }
  const Snapshot& snapshot() const { return parts_.record.snapshot(); }
  const Sensors& sensors() const { return parts_.sensors; }
  bool recording() const { return parts_.record.recording(); }

  /// Whether a fast path could serve at all.
  bool allows_fast_path() const {
    return snapshot().features > 0 && !parts_.metrics.counts_distance() &&
           parts_.observers.wants_messages() == MessageDetail::none;
  }

  /// Lets `World::take_reply` and `close_step` end a step that the fast path has opened.
  void open_moves() { parts_.arbiter.open_step(snapshot()); }

  /// Grows whenever the seed or an agent's status may have changed.
  std::uint64_t status_revision() const { return parts_.outages.revision(); }

  /// Whether this step grants every move of the built-in walk, and no outage begins or ends at it.
  bool walks_are_predictable() const {
    return !scenario().capacity && !scenario().physics &&
           !(parts_.faults.changed() && parts_.outages.shifted());
  }

  /// This step and those before the one returned are quiet, as far as can be told now: walks are
  /// predictable, no agent is paused, no message waits, only features give readings, the same
  /// faults are active, and no one needs to see the steps between.
  Step quiet_until() const {
    const Step now = snapshot().step;
    if (!walks_are_predictable() || parts_.account.in_flight() > 0 ||
        parts_.outages.anyone_paused() || sensors().may_invent()) {
      return now;
    }
    return recording() || parts_.outages.may_change_at_any_step()
               ? now + 1
               : std::min(parts_.faults.next_change(), parts_.invariants.deadline());
  }

  /// Fills the snapshot's peers, by the world's own search.
  void find_peers() { parts_.contacts.survey(parts_.record.snapshot()); }

  /// The snapshot's lists of what happens at this step, for one who knows that without a search.
  Lists<Peer>& peers() { return parts_.record.snapshot().peers; }
  Lists<AgentId>& heard() { return parts_.record.snapshot().heard; }
  Lists<Reading>& readings() { return parts_.record.snapshot().readings; }

  /// The readings of a running agent at any quiet step. They live until the next call.
  std::span<const Reading> sense(Step step, Peer agent) {
    return parts_.sensors.read(step, agent, features_on(scenario(), agent.cell),
                               parts_.account.totals());
  }

  MessageStats& step_stats() { return parts_.account.step_stats(); }

  /// Where the agents' new states go. Each value written there must be passed to `notice`.
  double* new_states() { return parts_.record.new_states(); }
  void notice(double value) { parts_.invariants.notice(value); }

  /// Whether the run may end after the step that has made those states.
  bool needs_check(const double* states) const { return parts_.invariants.needs_check(states); }

  /// Closes all steps before `next`, at which agent `i + 1` is on `cell_of(i)`.
  template <class CellOf>
  void skip_to(Step next, CellOf cell_of) {
    parts_.close_step(next, [&](Snapshot& swarm) {
      for (std::size_t i = 0; i < swarm.size(); ++i) {
        swarm.cells[i] = cell_of(i);
      }
    });
  }

private:
  WorldParts& parts_;
};

} // namespace covey
