#pragma once

#include <string>
#include <vector>

#include "model/link/frame_headers.hpp"

namespace covey {

/// A frame with an IP packet, whose fields can be changed. Offsets count from the frame's start.
class IpFrame {
public:
  static constexpr std::size_t ip_start = 14;

  /// Where a fragment belongs.
  struct Fragment {
    std::uint64_t datagram = 0; ///< Its identifier, and in IPv4 its protocol.
    std::size_t offset = 0;
    std::size_t size = 0;
    bool is_last = false;
  };

  explicit IpFrame(std::string frame);

  /// False for any other frame, of which only `bytes` may be used.
  bool is_ip() const { return !source_.empty(); }
  bool is_ipv4() const { return source_.size() == 4; }
  bool is_tcp() const;

  /// Whether it is a broadcast or a multicast.
  bool is_for_group() const { return (get(0, 1) & 1U) != 0; }

  /// None for a whole packet, and for one whose IP header a kernel would refuse.
  std::optional<Fragment> fragment() const;

  /// For an ICMP error which says that a packet was too large: the size that would pass.
  std::optional<std::size_t> path_mtu() const;

  /// For an ICMP error that quotes a TCP segment: where that segment's IP header begins; otherwise
  /// 0.
  std::size_t quoted_tcp() const;

  /// For an ICMP error: whether it says that the host or its network cannot be reached.
  bool says_unreachable() const;

  /// The error with which a kernel at that address gives this up for want of a neighbour. None for
  /// a packet that gets no errors.
  std::optional<IpFrame> host_unreachable(const std::string& reporter) const;

  /// Whether a kernel would take it, as far as its checksums and lengths go.
  bool is_intact() const;

  const std::string& bytes() const { return bytes_; }
  const std::string& source() const { return source_; }
  const std::string& destination() const { return destination_; }
  std::size_t transport_start() const { return transport_; }

  std::uint32_t get(std::size_t at, std::size_t size) const;
  void set(std::size_t at, std::size_t size, std::uint32_t value);

  /// Cuts it off at that size.
  void truncate(std::size_t size);

  /// Call these after a change.
  void update_ip_checksum();
  void update_transport_checksum();

private:
  std::uint16_t transport_checksum() const;
  bool is_icmp_error() const;
  std::uint16_t ip_checksum() const;

  std::string bytes_;
  std::string source_;
  std::string destination_;
  std::uint8_t protocol_ = 0;
  std::size_t transport_ = 0;
};

/// A TCP segment.
class Segment : public IpFrame {
public:
  static constexpr std::uint8_t fin = 1;
  static constexpr std::uint8_t syn = 2;
  static constexpr std::uint8_t rst = 4;
  static constexpr std::uint8_t ack = 16;

  explicit Segment(IpFrame frame) : IpFrame(std::move(frame)) {}

  std::uint16_t source_port() const {
    return static_cast<std::uint16_t>(get(transport_start(), 2));
  }
  std::uint16_t destination_port() const {
    return static_cast<std::uint16_t>(get(transport_start() + 2, 2));
  }
  std::uint32_t sequence() const { return get(transport_start() + 4, 4); }
  std::uint32_t acknowledged() const { return get(transport_start() + 8, 4); }
  bool has(std::uint8_t flag) const { return (get(transport_start() + 13, 1) & flag) != 0; }
  std::uint32_t window() const { return get(transport_start() + 14, 2); }

  /// The sequence numbers that it takes.
  std::uint32_t length() const;

  /// Of a SYN.
  unsigned window_scale() const;

  void set_numbers(std::uint32_t sequence, std::uint32_t acknowledged);

  /// One between the same ends in the same direction, with no data and no options.
  Segment bare(std::uint8_t flags, std::uint32_t sequence, std::uint32_t acknowledged) const;

  /// The same data, in segments whose IP packets have at most that size.
  std::vector<Segment> split(std::size_t mtu) const;

  /// The same in the other direction.
  Segment reversed() const;

private:
  std::size_t data_start() const {
    return transport_start() + std::size_t{4} * (get(transport_start() + 12, 1) >> 4U);
  }
};

/// For an IP packet of a TUN device.
std::string with_ethernet_header(std::string_view packet);

/// Sums a packet from `start` on, and writes the checksum at `offset` from there, as a network card
/// would.
void complete_checksum(std::string& packet, std::size_t start, std::size_t offset);

/// Sequence numbers wrap around.
constexpr bool is_before(std::uint32_t a, std::uint32_t b) {
  return static_cast<std::int32_t>(a - b) < 0;
}

} // namespace covey
