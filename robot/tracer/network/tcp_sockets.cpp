#include "robot/tracer/network/tcp_sockets.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>

namespace covey {
namespace {

/// Its address, as IPv4 if it stands for that, and its port.
std::pair<std::string, std::uint32_t> end_of(const sockaddr_in6& place) {
  const std::string_view bytes{reinterpret_cast<const char*>(&place), sizeof place};
  const std::string_view address =
      place.sin6_family == AF_INET ? bytes.substr(offsetof(sockaddr_in, sin_addr), 4)
                                   : bytes.substr(offsetof(sockaddr_in6, sin6_addr), 16)
                                         .substr(IN6_IS_ADDR_V4MAPPED(&place.sin6_addr) ? 12 : 0);
  return {std::string{address}, ntohs(place.sin6_port)};
}

bool is_socket_of(const OpenFile& file, const Segment& sent) {
  sockaddr_in6 own{};
  sockaddr_in6 other{};
  socklen_t size = sizeof own;
  // Unlike getpeername, SO_PEERNAME answers while the socket connects.
  return file.protocol == IPPROTO_TCP &&
         getsockname(file.get(), reinterpret_cast<sockaddr*>(&own), &size) == 0 &&
         end_of(own).second == sent.source_port() &&

         getsockopt(file.get(), SOL_SOCKET, SO_PEERNAME, &other, &size) == 0 &&
         end_of(other) ==
             std::pair<std::string, std::uint32_t>{sent.destination(), sent.destination_port()};
}

} // namespace

SharedFile find_tcp_socket(Guest& guest, const Segment& sent) {
  return guest.descriptors.search(guest.threads,
                                  [&](const OpenFile& file) { return is_socket_of(file, sent); });
}

TcpConnection::Options tcp_options_of(const OpenFile& socket) {
  const auto option = [&](int name) { return socket.socket_option(IPPROTO_TCP, name); };
  TcpConnection::Options options{.keepalive_interval = std::chrono::seconds{option(TCP_KEEPINTVL)},
                                 .keepalive_probes = option(TCP_KEEPCNT)};
  if (socket.socket_option(SOL_SOCKET, SO_KEEPALIVE) > 0) {
    options.keepalive_idle = std::chrono::seconds{option(TCP_KEEPIDLE)};
  }
  if (const int most = option(TCP_USER_TIMEOUT); most > 0) {
    options.user_timeout = std::chrono::milliseconds{most};
  }
  return options;
}

} // namespace covey
