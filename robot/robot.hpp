#pragma once

#include <chrono>

#include <sys/types.h>

#include "proto/robot.pb.h"
#include "util/descriptors.hpp"

namespace covey {

/// A robot as its agent sees it: it takes orders, and gives events. All throws `RunError`.
class Robot {
public:
  /// The most that a worker keeps open for one with a single interface.
  static constexpr std::size_t descriptors = 6;

  /// Cuts the power, and waits until all of the robot's processes are gone.
  virtual ~Robot() = default;

  /// Lets it begin to end, so that many can do so side by side.
  virtual void shut_down() = 0;

  /// Unless this `waits`, an order that does not fit is sent by the next call of this or `receive`.
  virtual void order(pb::RobotOrder order, bool waits) = 0;

  /// False if no event has come.
  virtual bool receive(pb::RobotEvents& events, std::vector<Descriptor>& descriptors) = 0;
  virtual void wait_for_events(std::chrono::milliseconds most) = 0;

  /// The first process of its present life, by this machine's number; 0 between lives.
  virtual pid_t init() const = 0;
};

} // namespace covey
