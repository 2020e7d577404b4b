#include "robot/tracer/network/tcp_connections.hpp"

namespace covey {

TcpConnections::Key TcpConnections::key_of_sent(const Segment& segment) {
  return {segment.source(), segment.source_port(), segment.destination(),
          segment.destination_port()};
}

bool TcpConnections::is_new(const Segment& segment) const {
  if (!segment.has(Segment::syn)) {
    return false;
  }
  const auto known = connections_.find(key_of_sent(segment));
  return known == connections_.end() || !known->second.began_with(segment);
}

void TcpConnections::open(const Segment& syn, std::uint32_t first_sequence, Time now) {
  connections_.insert_or_assign(key_of_sent(syn), TcpConnection{syn, first_sequence, now});
}

void TcpConnections::from_kernel(Ends& ends, const Segment& segment, Time now) {
  const auto connection = connections_.find(key_of_sent(segment));
  if (connection == connections_.end()) {
    ends.to_radio(segment);
    return;
  }
  connection->second.from_kernel(ends, segment, now);
  tidy(connection);
}

bool TcpConnections::from_radio(Ends& ends, IpFrame frame, Time now) {
  if (const std::size_t quote = frame.quoted_tcp(); quote != 0) {
    return take_error(ends, frame, quote);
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
  connection->second.from_radio(ends, segment, now);
  tidy(connection);
  return true;
}

bool TcpConnections::take_error(Ends& ends, IpFrame& frame, std::size_t quote) {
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
  ends.to_kernel(frame);
  tidy(connection);
  return true;
}

void TcpConnections::tidy(Table::iterator connection) {
  if (connection->second.is_over()) {
    connections_.erase(connection);
  } else {
    next_ = std::min(next_, connection->second.next());
  }
}

void TcpConnections::fire_timers(Ends& ends, Time now) {
  if (next_ > now) {
    return;
  }
  next_ = Time::max();
  for (auto connection = connections_.begin(); connection != connections_.end();
       tidy(connection++)) {
    connection->second.on_timer(ends, now);
  }
}

void TcpConnections::reset_all(Ends& ends) const {
  for (const auto& [key, connection] : connections_) {
    connection.reset_socket(ends);
  }
}

} // namespace covey
