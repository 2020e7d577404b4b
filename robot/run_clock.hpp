#pragma once

#include <optional>

#include "model/time.hpp"

namespace covey {

/// A worker's estimate of the world's clock in real time. It needs no agreement between the
/// machines' own clocks, and is behind by about the quickest way of a turn.
class RunClock {
public:
  using Clock = std::chrono::steady_clock;

  /// A turn has come that the world sent at this time.
  void hear(Time sent) {
    constexpr int most_drift = 10'000; // One part in so many.
    const Clock::time_point now = Clock::now();
    start_ = start_ ? std::min(now - sent, *start_ + (now - heard_at_) / most_drift) : now - sent;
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
