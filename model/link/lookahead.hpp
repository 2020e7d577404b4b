#pragma once

#include "model/scenario.hpp"

namespace covey {

/// How long a frame takes at least, in virtual time. It is never 0.
inline Time virtual_latency(const Radio& radio, Time step_length) {
  return radio.latency ? std::max(time_of(radio.latency->steps, step_length), Time{1})
                       : std::chrono::milliseconds{1};
}

/// Tells how far each of several robots, or workers, may run without hearing from the others.
class Lookahead {
public:
  Lookahead(Time latency, Time horizon) : latency_(latency), horizon_(horizon) {}

  /// Call it for each, with the time at which that next has something to do.
  void add(Time next) {
    second_ = std::min(second_, std::max(first_, next));
    first_ = std::min(first_, next);
  }

  Time safe_until(Time own_next) const {
    return std::min((own_next == first_ ? second_ : first_) + latency_, horizon_);
  }

private:
  Time latency_;
  Time horizon_;
  Time first_ = latest_time;
  Time second_ = latest_time;
};

} // namespace covey
