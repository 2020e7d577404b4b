#pragma once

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

  /// Publishes the snapshot with the step's drops, and empties that list.
  void close_step(std::vector<Drop>& drops) {
    if (recording_) {
      publish_step(drops);
    }
    drops.clear();
  }

  /// Publishes the step at which the run ends, without what it had begun to do.
  void publish_last();

private:
  void publish_step(std::vector<Drop>& drops);
  void publish();
  void forget_events();

  Snapshot snapshot_;
  std::vector<double> next_states_;
  bool recording_;
  RunObserver& observer_;
  Step published_ = never;
  Digest digest_;
};

} // namespace covey
