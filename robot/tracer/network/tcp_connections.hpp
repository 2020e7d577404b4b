#pragma once

#include <map>

#include "robot/tracer/machine.hpp"
#include "robot/tracer/network/tcp_connection.hpp"

namespace covey {

/// All of a robot's own TCP connections over the radio.
class TcpConnections {
public:
  using Pass = std::function<void(const IpFrame&)>;

  /// `machine` must outlive this.
  TcpConnections(Machine& machine, const Pass& to_radio, const Pass& to_kernel);
  TcpConnections(const TcpConnections&) = delete;
  TcpConnections& operator=(const TcpConnections&) = delete;

  /// For a segment that this robot's kernel has made.
  void from_kernel(const Segment& segment);

  /// For any IP packet to this robot's MAC address. False if it is none of these connections'.
  bool from_radio(IpFrame frame);

  Time next() const;
  void fire_timers();

  /// Ends the kernel's sockets. Its own timers would take hours, and keep the namespace that long.
  void reset_all() const;

private:
  /// The robot's own address and port, then the other end's.
  using Key = std::tuple<std::string, std::uint32_t, std::string, std::uint32_t>;
  using Table = std::map<Key, TcpConnection>;

  bool take_error(IpFrame& frame, std::size_t quote);
  void tidy(Table::iterator connection);
  Descriptor find_socket(const Segment& sent);
  std::optional<TcpConnection::Options> options_of(const Segment& sent);

  Machine& machine_;
  Pass to_kernel_;
  TcpConnection::Ends ends_;
  Table connections_;
  Time next_ = Time::max(); ///< No timer is due before.
};

} // namespace covey
