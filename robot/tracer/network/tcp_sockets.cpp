#include "robot/tracer/network/tcp_sockets.hpp"

#include <fcntl.h>
#include <linux/sockios.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/ioctl.h>

#include "robot/init/system.hpp"

namespace covey {
namespace {

/// Unlike getpeername, SO_PEERNAME answers while the socket connects. Returns the size, or 0.
socklen_t read_peer(const OpenFile& socket, sockaddr_storage& peer) {
  socklen_t size = socket.domain == AF_INET ? sizeof(sockaddr_in) : sizeof(sockaddr_in6);
  return getsockopt(socket.get(), SOL_SOCKET, SO_PEERNAME, &peer, &size) == 0 ? size : 0;
}

} // namespace

std::pair<std::string, std::uint32_t> end_of(const sockaddr_storage& place) {
  const auto& six = reinterpret_cast<const sockaddr_in6&>(place);
  const std::string_view bytes{reinterpret_cast<const char*>(&place), sizeof place};
  const std::string_view address = place.ss_family == AF_INET
                                       ? bytes.substr(offsetof(sockaddr_in, sin_addr), 4)
                                       : bytes.substr(offsetof(sockaddr_in6, sin6_addr), 16)
                                             .substr(IN6_IS_ADDR_V4MAPPED(&six.sin6_addr) ? 12 : 0);
  return {std::string{address}, ntohs(six.sin6_port)};
}

std::optional<TcpConnections::Key> connection_of(const OpenFile& socket) {
  sockaddr_storage own{};
  sockaddr_storage peer{};
  socklen_t size = sizeof own;
  if (!socket.is_tcp() ||
      getsockname(socket.get(), reinterpret_cast<sockaddr*>(&own), &size) != 0 ||
      read_peer(socket, peer) == 0) {
    return std::nullopt;
  }
  return std::tuple_cat(end_of(own), end_of(peer));
}

SharedFile find_tcp_socket(Guest& guest, const Segment& sent) {
  const TcpConnections::Key key{sent.source(), sent.source_port(), sent.destination(),
                                sent.destination_port()};
  DescriptorHint none;
  return guest.descriptors.search(guest.threads, none,
                                  [&](const OpenFile& file) { return connection_of(file) == key; });
}

int margin_for_tcp_option(int name) {
  return name == TCP_USER_TIMEOUT ? 1 << 30 : name == TCP_SYNCNT ? 63 : 0;
}

TcpConnection::Options tcp_options_of(const OpenFile& socket) {
  const auto option = [&](int name) {
    return socket.socket_option(IPPROTO_TCP, name) - margin_for_tcp_option(name);
  };
  TcpConnection::Options options{.keepalive_interval = std::chrono::seconds{option(TCP_KEEPINTVL)},
                                 .keepalive_probes = option(TCP_KEEPCNT)};
  if (socket.socket_option(SOL_SOCKET, SO_KEEPALIVE) > 0) {
    options.keepalive_idle = std::chrono::seconds{option(TCP_KEEPIDLE)};
  }
  if (const int most = option(TCP_USER_TIMEOUT); most > 0) {
    options.user_timeout = std::chrono::milliseconds{most};
  }
  // Without the option, the kernel gives its sysctl, which is the most that can be.
  if (const int count = option(TCP_SYNCNT); count <= margin_for_tcp_option(TCP_SYNCNT)) {
    options.syn_retries = count;
  }
  int unsent = 0;
  options.has_unsent_data = ioctl(socket.get(), SIOCOUTQNSD, &unsent) == 0 && unsent > 0;
  return options;
}

void disconnect(const OpenFile& socket) {
  const sockaddr nowhere{AF_UNSPEC};
  must(connect(socket.get(), &nowhere, sizeof nowhere), "end a connection");
}

void connect_again(const OpenFile& socket) {
  sockaddr_storage peer{};
  const socklen_t size = read_peer(socket, peer);
  const int flags = fcntl(socket.get(), F_GETFL);
  fcntl(socket.get(), F_SETFL, flags | O_NONBLOCK);
  disconnect(socket);
  socket.socket_option(SOL_SOCKET, SO_ERROR);
  // If the route has gone meanwhile, the program finds the socket closed.
  [[maybe_unused]] const int begun =
      connect(socket.get(), reinterpret_cast<const sockaddr*>(&peer), size);
  fcntl(socket.get(), F_SETFL, flags);
}

} // namespace covey
