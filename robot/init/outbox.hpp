#pragma once

#include <functional>

#include "model/time.hpp"
#include "proto/robot.pb.h"
#include "robot/channel.hpp"

namespace covey {

/// Gathers a robot's events, and sends them to its worker together.
class Outbox {
public:
  /// `worker` must outlive this.
  explicit Outbox(const Channel& worker) : worker_(worker) {}

  /// A new event, to be filled with up to 64 KiB.
  pb::RobotEvent& add();

  void flush(const std::vector<int>& descriptors = {});

  void tell_ready(const std::vector<int>& descriptors) {
    add().set_ready(true);
    flush(descriptors);
  }

  /// Sends the events, and waits for what the worker makes of them.
  pb::RobotOrder::Reaction ask();
  /// Whether the worker has hung up.
  bool is_abandoned() const;

  std::function<Time()> now; ///< In virtual time.

  /// If set, it sees the events before they leave, and false drops them.
  std::function<bool(const pb::RobotEvents&)> lets_through;

private:
  const Channel& worker_;
  pb::RobotEvents events_;
  std::size_t bytes_ = 0;
};

} // namespace covey
