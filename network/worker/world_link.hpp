#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "network/socket_monitor.hpp"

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
  bool hangs_up_on_key();

  Socket socket_;
  SocketMonitor monitor_;
  std::optional<Socket> probe_; ///< A bare TCP connection to the same place.
  std::string endpoint_;
  bool has_key_;
  bool connected_ = false;
  bool lost_ = false;
  bool speaks_zeromq_ = false;
  int hang_ups_ = 0;
};

} // namespace covey
