#pragma once

#include <map>

#include "robot/tracer/network/tcp_connection.hpp"

namespace covey {

/// All of a robot's own TCP connections over the radio.
class TcpConnections {
public:
  using Ends = TcpConnection::Ends;

  /// Whether a segment from the kernel begins a connection, which then needs `open`.
  bool is_new(const Segment& segment) const;
  void open(const Segment& syn, std::uint32_t first_sequence, Time now);

  /// For a segment that this robot's kernel has made.
  void from_kernel(Ends& ends, const Segment& segment, Time now);

  /// For any IP packet to this robot's MAC address. False if it is none of these connections'.
  bool from_radio(Ends& ends, IpFrame frame, Time now);

  Time next() const { return next_; }
  void fire_timers(Ends& ends, Time now);

  /// Ends the kernel's sockets. Its own timers would take hours, and keep the namespace that long.
  void reset_all(Ends& ends) const;

private:
  /// The robot's own address and port, then the other end's.
  using Key = std::tuple<std::string, std::uint32_t, std::string, std::uint32_t>;
  using Table = std::map<Key, TcpConnection>;

  static Key key_of_sent(const Segment& segment);
  bool take_error(Ends& ends, IpFrame& frame, std::size_t quote);
  void tidy(Table::iterator connection);

  Table connections_;
  Time next_ = Time::max(); ///< No timer is due before.
};

} // namespace covey
