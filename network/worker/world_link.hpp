#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "network/socket.hpp"

namespace covey {

/// A connection to one of the world's sockets, which need not listen yet.
class WorldLink {
public:
  /// A world that answers no heartbeat for `timeout` counts as gone.
  WorldLink(const Context& context, const std::string& endpoint, std::chrono::milliseconds timeout,
            const std::optional<CurveKey>& key = std::nullopt);

  Socket& socket() { return socket_; }

  /// True once a connection has been made and then broken. Throws `InputError` if the world will
  /// not have one with this key, or without one.
  bool lost();

private:
  Socket events_;
  Socket socket_;
  std::string endpoint_;
  bool has_key_;
  bool connected_ = false;
  bool lost_ = false;
  int failed_handshakes_ = 0;
};

} // namespace covey
