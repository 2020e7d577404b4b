#pragma once

#include <functional>
#include <string>

#include "network/socket_monitor.hpp"

namespace covey {

/// Says so when a listening socket turns a client away for its key, or for having none.
class KeyRefusals {
public:
  /// Make it before `socket` is bound. `clients` names who should connect.
  KeyRefusals(Socket& socket, std::string clients, bool has_key,
              std::function<void(const std::string&)> on_note);

  /// Call it now and then. Clients try again, so it speaks at most once in ten seconds.
  void report();

private:
  SocketMonitor monitor_;
  std::string text_;
  std::function<void(const std::string&)> on_note_;
  std::chrono::steady_clock::time_point next_look_;
  std::chrono::steady_clock::time_point next_note_;
};

} // namespace covey
