#pragma once

#include "model/result.hpp"

namespace covey {

/// What a run has counted so far, and whether it can be repeated.
class RunAccount {
public:
  void restart();

  /// Where the link layers' counts go. They join the totals when the step closes, so that the
  /// account of a run that broke off still balances.
  MessageStats& step_stats() { return step_; }
  const MessageStats& step_stats() const { return step_; }

  MessageStats& totals() { return totals_; }
  const MessageStats& totals() const { return totals_; }

  /// Counts the messages that still wait in an agent after its turn.
  void count_waiting(std::size_t messages) { waiting_ += messages; }

  /// At the end of the last step.
  std::uint64_t in_flight() const { return in_flight_; }

  /// Leaves the step's list of drops in `step_stats`.
  void close_step() {
    in_flight_ = std::exchange(waiting_, 0);
    totals_.take_counts(step_);
  }

  /// Counts frames that a socket refused.
  void count_refused(std::uint64_t frames) { refused_frames_ += frames; }

  /// Where a real-time backend counts deadlines and latencies.
  Timing& timing() { return timing_; }

  void note_lost_worker(std::string sentence) { lost_workers_.push_back(std::move(sentence)); }

  /// Something outside the scenario has changed the run. The first reason counts.
  void mark_irreproducible(const std::string& why);

  /// Fills in its part of a result.
  void report(Result& result, bool real_time) const;

private:
  MessageStats totals_;
  MessageStats step_;
  std::uint64_t in_flight_ = 0;
  std::uint64_t waiting_ = 0;
  std::uint64_t refused_frames_ = 0;
  Timing timing_;
  std::vector<std::string> lost_workers_;
  std::string why_not_reproducible_;
};

} // namespace covey
