#pragma once

#include "robot/init/mavlink_reader.hpp"
#include "robot/init/outbox.hpp"

namespace covey {

/// The UDP port of a robot's `lo` to which its autopilot sends its position.
class MavlinkPort {
public:
  /// Throws `RunError`.
  void open(std::uint32_t port);

  /// Negative unless it is open, so that `poll` passes it over.
  int descriptor() const { return socket_.get(); }

  /// Tells the worker the last position that has come, if any.
  void read(Outbox& outbox);

private:
  Descriptor socket_;
  MavlinkReader reader_;
};

} // namespace covey
