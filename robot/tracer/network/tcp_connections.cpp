#include "robot/tracer/network/tcp_connections.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>

#include "robot/tracer/calls/sockets.hpp"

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

bool is_socket_of(const Descriptor& copy, const Segment& sent) {
  sockaddr_in6 own{};
  sockaddr_in6 other{};
  socklen_t size = sizeof own;
  // Unlike getpeername, SO_PEERNAME answers while the socket connects.
  return getsockname(copy.get(), reinterpret_cast<sockaddr*>(&own), &size) == 0 &&
         end_of(own).second == sent.source_port() &&
         socket_option(copy, SOL_SOCKET, SO_PROTOCOL) == IPPROTO_TCP &&
         getsockopt(copy.get(), SOL_SOCKET, SO_PEERNAME, &other, &size) == 0 &&
         end_of(other) ==
             std::pair<std::string, std::uint32_t>{sent.destination(), sent.destination_port()};
}

} // namespace

TcpConnections::TcpConnections(Machine& machine, const Pass& to_radio, const Pass& to_kernel)
    : machine_(machine), to_kernel_(to_kernel),
      ends_{.to_radio = to_radio,
            .to_kernel = to_kernel,
            .options_of = [this](const Segment& sent) { return options_of(sent); },
            .note_timeout =
                [this](const Segment& sent) {
                  if (struct stat file{}; fstat(find_socket(sent).get(), &file) == 0) {
                    machine_.timed_out_sockets.insert(id_of(file));
                  }
                }} {}

void TcpConnections::from_kernel(const Segment& segment) {
  const Key key{segment.source(), segment.source_port(), segment.destination(),
                segment.destination_port()};
  auto connection = connections_.find(key);
  if (segment.has(Segment::syn) &&
      (connection == connections_.end() || !connection->second.began_with(segment))) {
    connections_.erase(key);
    connection =
        connections_
            .try_emplace(key, ends_, segment, static_cast<std::uint32_t>(machine_.scheduling()),
                         machine_.clock.now())
            .first;
  }
  if (connection == connections_.end()) {
    ends_.to_radio(segment);
    return;
  }
  connection->second.from_kernel(segment, machine_.clock.now());
  tidy(connection);
}

bool TcpConnections::from_radio(IpFrame frame) {
  if (const std::size_t quote = frame.quoted_tcp(); quote != 0) {
    return take_error(frame, quote);
  }
  if (!frame.is_tcp()) {
    return false;
  }
  const Segment segment{std::move(frame)};
  const auto connection = connections_.find(
      {segment.destination(), segment.destination_port(), segment.source(), segment.source_port()});
  if (connection == connections_.end() || !segment.is_intact()) {
    return false;
  }
  connection->second.from_radio(segment, machine_.clock.now());
  tidy(connection);
  return true;
}

bool TcpConnections::take_error(IpFrame& frame, std::size_t quote) {
  const std::size_t size = frame.source().size();
  const std::size_t addresses = quote + (frame.is_ipv4() ? 12 : 8);
  const std::size_t ports = addresses + 2 * size;
  if (frame.bytes().size() < ports + 8 || !frame.is_intact()) {
    return false;
  }
  const auto connection =
      connections_.find({frame.bytes().substr(addresses, size), frame.get(ports, 2),
                         frame.bytes().substr(addresses + size, size), frame.get(ports + 2, 2)});
  if (connection == connections_.end()) {
    return false;
  }
  frame.set(ports + 4, 4, connection->second.on_error(frame.get(ports + 4, 4)));
  frame.update_transport_checksum();
  to_kernel_(frame);
  tidy(connection);
  return true;
}

void TcpConnections::tidy(Table::iterator connection) {
  connection->second.is_over()
      ? static_cast<void>(connections_.erase(connection))
      : static_cast<void>(next_ = std::min(next_, connection->second.next()));
}

Time TcpConnections::next() const { return next_; }

void TcpConnections::fire_timers() {
  const Time now = machine_.clock.now();
  if (next_ > now) {
    return;
  }
  next_ = Time::max();
  for (auto connection = connections_.begin(); connection != connections_.end();
       tidy(connection++)) {
    connection->second.on_timer(now);
  }
}

void TcpConnections::reset_all() const {
  for (const auto& [key, connection] : connections_) {
    connection.reset_socket();
  }
}

Descriptor TcpConnections::find_socket(const Segment& sent) {
  Descriptor found;
  machine_.find_descriptor([&](Descriptor& copy) {
    if (is_socket_of(copy, sent)) {
      found = std::move(copy);
    }
    return found.get() >= 0;
  });
  return found;
}

std::optional<TcpConnection::Options> TcpConnections::options_of(const Segment& sent) {
  const Descriptor socket = find_socket(sent);
  if (socket.get() < 0) {
    return std::nullopt;
  }
  const auto option = [&](int name) { return socket_option(socket, IPPROTO_TCP, name); };
  TcpConnection::Options options{.keepalive_interval = std::chrono::seconds{option(TCP_KEEPINTVL)},
                                 .keepalive_probes = option(TCP_KEEPCNT)};
  if (socket_option(socket, SOL_SOCKET, SO_KEEPALIVE) > 0) {
    options.keepalive_idle = std::chrono::seconds{option(TCP_KEEPIDLE)};
  }
  if (const int most = option(TCP_USER_TIMEOUT); most > 0) {
    options.user_timeout = std::chrono::milliseconds{most};
  }
  return options;
}

} // namespace covey
