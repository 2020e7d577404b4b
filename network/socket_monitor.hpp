#pragma once

#include <cstdint>
#include <optional>

#include "network/socket.hpp"

namespace covey {

/// Tells what happens to a socket's connections.
class SocketMonitor {
public:
  /// `events` is a sum of `ZMQ_EVENT_*`. `socket` must outlive this.
  SocketMonitor(Socket& socket, int events);
  ~SocketMonitor();
  SocketMonitor(const SocketMonitor&) = delete;
  SocketMonitor& operator=(const SocketMonitor&) = delete;

  /// The next event, without waiting.
  std::optional<int> next();

private:
  Socket& watched_;
  Socket events_;
};

} // namespace covey
