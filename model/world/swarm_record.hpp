#pragma once

#include <set>

#include "model/world/digest.hpp"
#include "model/world/run_observer.hpp"

namespace covey {

/// The world's record of its agents: the snapshot of the open step, their states for the next one,
/// and the digest of the steps before.
class SwarmRecord {
public:
  /// `observer` gets each snapshot, and must outlive this. Unless it is `recording`, it gets none,
  /// there is no digest, and snapshots list neither senders nor drops.
  SwarmRecord(std::size_t features, bool recording, RunObserver& observer)
      : snapshot_{.features = features}, recording_(recording), observer_(observer) {}

  /// Begins a run, on the snapshot's cells.
  void restart();

  Snapshot& snapshot() { return snapshot_; }
  const Snapshot& snapshot() const { return snapshot_; }
  bool recording() const { return recording_; }
  std::string digest() const { return digest_.hex(); }

  /// Where the states of the next step go. If no one sees a snapshot, they replace its own.
  double* new_states() { return (recording_ ? next_states_ : snapshot_.states).data(); }

  /// Sets a value for this step too, as when a controller starts.
  void set_state(std::size_t i, std::size_t feature, double value) {
    const std::size_t place = i * snapshot_.features + feature;
    snapshot_.states[place] = next_states_[place] = value;
  }

  /// Takes the extras of agent `i + 1`. Its vars change at the next step, or at once if it
  /// `starts`.
  void take_extras(std::size_t i, const ReplyExtras& extras, bool starts);

  /// What agent `i + 1` has saved; empty if nothing.
  const std::string& disk(std::size_t i) const {
    static const std::string none;
    return disks_.empty() ? none : disks_[i];
  }
  void wipe_disk(std::size_t i);

  /// Clears the vars of the agents that are down.
  void follow_crashes();

  /// Whether any agent has had a var of that name in this run.
  bool was_reported(std::string_view var) const { return reported_.contains(var); }

  /// Publishes the snapshot with the step's drops and log, and empties those.
  void close_step(MessageStats& step) {
    if (recording_) {
      publish_step(step);
    }
    step.drops.clear();
    snapshot_.programs.clear();
    if (!next_vars_.empty()) {
      change_vars();
    }
  }

  /// Publishes the step at which the run ends, without what it had begun to do.
  void publish_last();

private:
  void publish_step(MessageStats& step);
  void change_vars();
  void publish();
  void forget_events();

  Snapshot snapshot_;
  std::vector<double> next_states_;
  std::vector<std::pair<std::size_t, Params>> next_vars_; ///< Changes, by agent.
  std::set<std::string, std::less<>> reported_;
  std::vector<std::string> disks_; ///< Empty until an agent saves.
  bool recording_;
  RunObserver& observer_;
  Step published_ = never;
  Digest digest_;
};

} // namespace covey
