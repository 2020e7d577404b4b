#pragma once

#include <map>

#include <netinet/in.h>

#include "robot/tracer/network/tcp_connections.hpp"
#include "robot/tracer/open_file.hpp"

namespace covey {

/// What the tracer decides about a robot's sockets in the kernel's place.
class Sockets {
public:
  /// Ports are given out in turn, beginning at one that follows from `seed`.
  explicit Sockets(std::uint64_t seed) : ports_given_(static_cast<std::uint16_t>(seed)) {}

  /// Whether the kernel would pick a port at random for a socket with that address.
  static bool lacks_port(const OpenFile& socket, const sockaddr_storage& address);

  /// Binds it to that address with the next free port. Returns as a call does.
  long bind_next_port(const OpenFile& socket, sockaddr_storage address, socklen_t size);

  /// Does so for an internet socket that has no port yet.
  void choose_port(const OpenFile& socket);

  /// The tracer has reset the socket's connection, and the program is to see that error.
  void note_timeout(const OpenFile& socket, int error) { timed_out_[socket.id] = error; }

  /// If the error that waits in it stands for a timeout, this takes it and gives that one.
  /// Otherwise 0.
  int take_timeout(const OpenFile& socket);
  bool has_timeouts() const { return !timed_out_.empty(); }

  /// Whether the last TCP socket that was bound to a port had SO_REUSEADDR. Only if both have may
  /// another take the port while connections of the first linger.
  void note_reuse(std::uint32_t port, bool allows) { allows_reuse_[port] = allows; }
  bool allows_reuse(std::uint32_t port) const {
    return allows_reuse_.contains(port) && allows_reuse_.at(port);
  }

  bool may_linger = false;                      ///< Some socket has had a time in SO_LINGER.
  std::map<pid_t, TcpConnections::Key> closing; ///< By the thread whose `close` waits for it.

private:
  std::map<std::uint32_t, bool> allows_reuse_;
  std::uint32_t ports_given_;
  std::map<FileId, int> timed_out_;
};

} // namespace covey
