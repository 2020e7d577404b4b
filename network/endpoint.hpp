#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace covey {

/// A TCP address, as in tcp://127.0.0.1:5555.
struct Endpoint {
  std::string host = "127.0.0.1"; ///< A name, an IPv4 address, or * for all interfaces.
  std::string port = "*";         ///< A number, or * for one that the system picks.

  /// Reads `tcp://HOST:PORT` or `HOST:PORT`.
  static std::optional<Endpoint> parse(std::string_view text);

  std::string str() const { return "tcp://" + host + ":" + port; }
  bool any_host() const { return host == "*" || host == "0.0.0.0"; }

  /// The same with a numeric host, since ZeroMQ cannot bind to a name. Throws `InputError`.
  Endpoint resolved() const;

  /// Whether only this machine can reach it. Throws `InputError`.
  bool is_loopback() const;
};

} // namespace covey
