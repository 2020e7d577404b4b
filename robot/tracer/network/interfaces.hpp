#pragma once

#include "robot/tracer/network/kernel_timers.hpp"
#include "robot/tracer/network/virtual_device.hpp"

namespace covey {

/// All of a robot's network interfaces in virtual time. All throws `RunError`.
class Interfaces {
public:
  /// Brings the network up. All but `robot` must outlive this.
  Interfaces(const pb::RobotOrder::PowerOn& robot, Network& network, Guest& guest, Outbox& outbox);

  void expect(const pb::RobotOrder::Frame& frame);

  /// Does all that is due, and when that next is so.
  void work();
  Time next() const;

  /// Call `collect` when one of these is readable.
  const std::vector<pollfd>& sources() const { return sources_; }
  void collect();

  /// When the first frame left since the last call.
  std::optional<Time> take_first_send();

  /// Call it while nothing in the robot has run. A frame can then only come from a real timer.
  void look_for_timer_frames();

private:
  Guest& guest_;
  KernelTimers timers_;
  std::map<NetworkId, VirtualDevice> devices_;
  std::vector<pollfd> sources_;
};

} // namespace covey
