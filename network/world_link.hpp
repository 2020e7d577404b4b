#pragma once

#include <chrono>
#include <string>

#include "network/socket.hpp"

namespace covey {

/// A worker's connection to the world, which need not listen yet.
class WorldLink {
public:
  /// A world that answers no heartbeat for `patience` counts as gone.
  WorldLink(const Context& context, const std::string& endpoint,
            std::chrono::milliseconds patience);

  Socket& socket() { return socket_; }

  /// True once a connection has been made and then broken.
  bool lost();

private:
  Socket events_;
  Socket socket_;
  bool connected_ = false;
  bool lost_ = false;
};

} // namespace covey
