#pragma once

#include <optional>

#include "model/time.hpp"

namespace covey {

/// A worker's view of the world's clock in real time. On the world's own machine it is exact.
/// Elsewhere it is an estimate, which is behind by about the quickest way of a turn.
class RunClock {
public:
  using Clock = std::chrono::steady_clock;

  /// For a worker that has the world's steady clock.
  void set_start(Clock::time_point start) { start_ = start; }

  /// For any other: a turn has come at `now` that the world sent at this time of the run. The
  /// estimate only creeps towards what that shows, since a jump would deliver the frames that wait
  /// too early.
  void hear(Time sent, Clock::time_point now = Clock::now()) {
    constexpr int most_gain = 1000; // One part in so many.
    constexpr int most_loss = 10'000;
    const Clock::duration passed = now - heard_at_;
    start_ =
        start_ ? std::clamp(now - sent, *start_ - passed / most_gain, *start_ + passed / most_loss)
               : now - sent;
    heard_at_ = now;
  }

  /// It never goes back, and is 0 until the first turn.
  Time now() { return latest_ = start_ ? std::max(latest_, Clock::now() - *start_) : Time{}; }

  Clock::time_point when(Time time) const { return start_.value_or(Clock::now()) + time; }

private:
  std::optional<Clock::time_point> start_;
  Clock::time_point heard_at_;
  Time latest_{};
};

} // namespace covey
