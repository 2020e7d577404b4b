#pragma once

#include <map>
#include <set>

#include "robot/tracer/network/tcp_connection.hpp"

namespace covey {

/// All of a robot's own TCP connections, on any device.
class TcpConnections {
public:
  using Ends = TcpConnection::Ends;

  /// The robot's own address and port, then the other end's.
  using Key = std::tuple<std::string, std::uint32_t, std::string, std::uint32_t>;

  /// Whether a segment from the kernel begins a connection, which then needs `open`.
  bool is_new(const Segment& segment) const;
  void open(const Segment& syn, std::uint32_t first_sequence, Time now);

  /// For a segment that this robot's kernel has made.
  void from_kernel(Ends& ends, DeviceId device, const Segment& segment, Time now);

  /// For any IP packet that arrives. False if it is none of these connections'.
  bool from_peer(Ends& ends, DeviceId device, IpFrame frame, Time now);

  void acknowledge_now(Ends& ends, const Key& key, Time now);

  /// Call it when the robot's addresses may have changed.
  void follow_addresses(Ends& ends, Time now);

  /// Whether a connection from that port lingers, at that address or, if it is empty, at any.
  bool is_in_time_wait(const std::string& address, std::uint32_t port) const;

  /// For a socket that is closed: whether its peer still lacks some data, or the FIN.
  bool has_yet_to_deliver(const Key& key) const {
    const auto connection = connections_.find(key);
    return connection != connections_.end() && connection->second.has_yet_to_deliver();
  }

  Time next() const { return next_; }
  void fire_timers(Ends& ends, Time now);

  /// Ends the kernel's sockets. Its own timers would take hours, and keep the namespace that long.
  void reset_all(Ends& ends) const;

private:
  using Table = std::map<Key, TcpConnection>;

  static Key key_of_sent(const Segment& segment);
  bool take_error(Ends& ends, DeviceId device, IpFrame& frame, std::size_t quote, Time now);
  void tidy(Table::iterator connection);

  Table connections_;
  /// What the kernel still answers for these has its own random numbers, so it must not leave.
  std::set<Key> just_ended_;
  std::optional<Segment> last_syn_; ///< From a peer. The kernel answers one at once.
  Time next_ = Time::max();         ///< No timer is due before.
};

} // namespace covey
