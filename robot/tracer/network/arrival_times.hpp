#pragma once

#include <deque>

#include "model/time.hpp"
#include "util/descriptors.hpp"

namespace covey {

class Guest;

/// The kernel stamps a packet with the real date of its arrival. This remembers what the robot's
/// date was at each real one, so that a program gets the stamp by its own clock.
class ArrivalTimes {
public:
  /// A program asks for stamps. Throws `RunError`.
  void start(Time date);
  bool has_started() const { return keeper_.get() >= 0; }

  /// Call it with the robot's date, before the kernel may get a packet.
  void note(Time date);

  Time date_of(Guest& guest, Time stamp) const;

private:
  struct Moment {
    Time real;
    Time date;
  };

  Descriptor keeper_; ///< While this socket is open, the kernel stamps all packets.
  Time real_start_{};
  std::deque<Moment> moments_;
};

} // namespace covey
