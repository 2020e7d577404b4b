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
  const bool is_answer =
      syn.has(Segment::ack) && last_syn_ && last_syn_->sequence() + 1 == syn.acknowledged();
  connections_.insert_or_assign(
      key_of_sent(syn),
      TcpConnection{syn, first_sequence, is_answer ? last_syn_ : std::nullopt, now});
}

void TcpConnections::from_kernel(Ends& ends, DeviceId device, const Segment& segment, Time now) {
  const auto connection = connections_.find(key_of_sent(segment));
  if (connection == connections_.end()) {
    if (device != loopback_device && !just_ended_.contains(key_of_sent(segment))) {
      ends.to_peer(device, segment);
    }
    return;
  }
  connection->second.from_kernel(ends, device, segment, now);
  tidy(connection);
}

bool TcpConnections::from_peer(Ends& ends, DeviceId device, IpFrame frame, Time now) {
  just_ended_.clear();
  if (const std::size_t quote = frame.quoted_tcp(); quote != 0) {
    return take_error(ends, device, frame, quote, now);
  }
  if (!frame.is_tcp()) {
    return false;
  }
  const Segment segment{std::move(frame)};
  const auto connection = connections_.find(
      {segment.destination(), segment.destination_port(), segment.source(), segment.source_port()});
  if (segment.has(Segment::syn) && !segment.has(Segment::ack)) {
    last_syn_ = segment;
  }
  // On lo the kernel leaves checksums out.
  if (connection == connections_.end() || (device != loopback_device && !segment.is_intact())) {
    return false;
  }
  connection->second.from_peer(ends, device, segment, now);
  tidy(connection);
  return true;
}

bool TcpConnections::take_error(Ends& ends, DeviceId device, IpFrame& frame, std::size_t quote,
                                Time now) {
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
  frame.set(ports + 4, 4, connection->second.on_error(ends, frame.get(ports + 4, 4), frame, now));
  frame.update_transport_checksum();
  ends.to_kernel(device, frame);
  tidy(connection);
  return true;
}

void TcpConnections::acknowledge_now(Ends& ends, const Key& key, Time now) {
  if (const auto connection = connections_.find(key); connection != connections_.end()) {
    connection->second.acknowledge_now(ends, now);
  }
}

void TcpConnections::follow_addresses(Ends& ends, Time now) {
  for (auto& [key, connection] : connections_) {
    connection.check_stranded(ends, now);
    next_ = std::min(next_, connection.next());
  }
}

bool TcpConnections::is_in_time_wait(const std::string& address, std::uint32_t port) const {
  return std::ranges::any_of(connections_, [&](const auto& entry) {
    return std::get<1>(entry.first) == port && entry.second.is_in_time_wait() &&
           (address.empty() || std::get<0>(entry.first) == address);
  });
}

void TcpConnections::tidy(Table::iterator connection) {
  if (connection->second.is_over()) {
    just_ended_.insert(connection->first);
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
  just_ended_.clear();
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
