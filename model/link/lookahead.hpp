#pragma once

#include "model/link/link_rules.hpp"
#include "model/networks/network_kind.hpp"

namespace covey {

/// How long a frame takes at least. In virtual time that is never 0.
inline Time frame_latency(const Radio& radio, Time step_length, bool is_virtual) {
  if (!radio.latency) {
    return std::chrono::milliseconds{is_virtual ? 1 : 0};
  }
  return std::max(radio.latency->length(step_length), Time{is_virtual ? 1 : 0});
}

/// A run's rules, as its robots need them.
inline LinkRules for_frames(LinkRules rules, bool is_virtual) {
  rules.frame_latency = frame_latency(rules.radio, rules.step_length, is_virtual);

  return rules;
}

/// Tells how far each of several robots, or workers, may run without hearing from the others.
class Lookahead {
public:
  /// What it goes by, in virtual time.
  struct Limits {
    Time latency{}; ///< The least of any network.
    bool share_air = false;

    static Limits of(const Radio& radio, std::span<const NetworkSpec> networks, Time step_length) {
      Limits limits{networks.empty() ? frame_latency(radio, step_length, true) : latest_time,
                    radio.channel || std::ranges::any_of(networks, shares_air)};
      for (const NetworkSpec& network : networks) {
        limits.latency = std::min(limits.latency, frame_latency(network.radio, step_length, true));
      }
      return limits;
    }
  };

  /// The earliest of them may go on until an answer to a frame of its own could come. Not so if
  /// they share air, where such a frame would hold up others that it has already been given.
  Lookahead(const Limits& limits, Time horizon)
      : latency_(limits.latency), horizon_(horizon), share_air_(limits.share_air) {}

  /// Call it for each, with the time at which that next has something to do.
  void add(Time next) {
    second_ = std::min(second_, std::max(first_, next));
    first_ = std::min(first_, next);
  }

  Time safe_until(Time own_next) const {
    return std::min((own_next == first_ && !share_air_ ? second_ : first_) + latency_, horizon_);
  }

  /// Whether none has anything to do before the horizon.
  bool is_done() const { return first_ >= horizon_; }

private:
  Time latency_;
  Time horizon_;
  bool share_air_;
  Time first_ = latest_time;
  Time second_ = latest_time;
};

} // namespace covey
