#include "robot/tracer/network/sockets.hpp"

#include <cerrno>

namespace covey {
namespace {

bool has_ports(const OpenFile& socket) {
  return (socket.domain == AF_INET || socket.domain == AF_INET6) && socket.type != SOCK_RAW;
}

} // namespace

// The port is at the same place for IPv4 and IPv6.
bool Sockets::lacks_port(const OpenFile& socket, const sockaddr_storage& address) {
  return has_ports(socket) && (address.ss_family == AF_INET || address.ss_family == AF_INET6) &&
         reinterpret_cast<const sockaddr_in&>(address).sin_port == 0;
}

long Sockets::bind_next_port(const OpenFile& socket, sockaddr_storage address, socklen_t size) {
  constexpr std::uint32_t first = 32'768;
  constexpr std::uint32_t count = 28'232;
  for (std::uint32_t tried = 0; tried < count; ++tried) {
    reinterpret_cast<sockaddr_in&>(address).sin_port =
        htons(static_cast<std::uint16_t>(first + ports_given_++ % count));
    if (bind(socket.get(), reinterpret_cast<const sockaddr*>(&address), size) == 0) {
      return 0;
    }
    if (errno != EADDRINUSE) {
      break;
    }
  }
  return -errno;
}

void Sockets::choose_port(const OpenFile& socket) {
  sockaddr_storage address{};
  socklen_t size = sizeof address;
  if (has_ports(socket) &&
      getsockname(socket.get(), reinterpret_cast<sockaddr*>(&address), &size) == 0 &&
      lacks_port(socket, address)) {
    bind_next_port(socket, address, size);
  }
}

int Sockets::take_timeout(const OpenFile& socket) {
  const auto reset = timed_out_.extract(socket.id);
  return reset && socket.socket_option(SOL_SOCKET, SO_ERROR) > 0 ? reset.mapped() : 0;
}

} // namespace covey
