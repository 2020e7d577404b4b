#pragma once

#include <deque>

#include "process/child_process.hpp"
#include "proto/robot.pb.h"
#include "robot/channel.hpp"

namespace covey {

/// A worker's hold on one `covey-robot` process.
class Robot {
public:
  /// The most that a worker keeps open for one with a single interface.
  static constexpr std::size_t descriptors = 6;

  /// Throws `RunError`.
  Robot();

  /// Cuts the power, and waits until all of the robot's processes are gone.
  ~Robot();
  Robot(const Robot&) = delete;
  Robot& operator=(const Robot&) = delete;

  /// Lets it begin to end, so that many can do so side by side.
  void shut_down() const { channel_.finish_sending(); }

  /// Unless this `waits`, an order that does not fit is sent by the next call of this or `receive`.
  void order(pb::RobotOrder order, bool waits);

  /// False if no event has come. Throws `RunError` if the process is gone.
  bool receive(pb::RobotEvents& events, std::vector<Descriptor>& descriptors);

  /// The first process of its present life, by this machine's number; 0 between lives.
  pid_t init() const;

  /// It becomes readable with an event.
  int descriptor() const { return channel_.descriptor(); }

private:
  explicit Robot(std::pair<Descriptor, Descriptor> sockets);

  void send_orders(bool waits);

  Channel channel_;
  ChildProcess process_;
  std::deque<pb::RobotOrder> orders_;
};

} // namespace covey
