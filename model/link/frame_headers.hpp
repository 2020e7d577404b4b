#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace covey {

/// What the headers of an Ethernet frame say. Any bytes give one, with what they lack left empty.
/// The views point into the frame.
struct FrameHeaders {
  explicit FrameHeaders(std::string_view frame);

  static constexpr std::uint16_t ipv4 = 0x0800;
  static constexpr std::uint16_t arp = 0x0806;
  static constexpr std::uint16_t ipv6 = 0x86DD;

  static constexpr std::uint8_t icmp = 1;
  static constexpr std::uint8_t igmp = 2;
  static constexpr std::uint8_t tcp = 6;
  static constexpr std::uint8_t udp = 17;
  static constexpr std::uint8_t icmpv6 = 58;

  /// The address that an ARP request or a neighbour solicitation asks for.
  std::string_view address_sought() const;

  /// Whether it is IGMP or MLD, which tell routers of multicast groups.
  bool is_group_report() const;

  /// What follows a UDP or TCP header.
  std::string_view content() const;

  /// Those of FIN, SYN and RST, which are 1, 2 and 4. None unless it is TCP.
  std::uint8_t tcp_flags() const;

  /// As in "UDP datagram" or "TCP acknowledgement".
  std::string noun() const;

  /// Whether the destination's port is a service's, and not one picked at random.
  bool goes_to_service() const;

  /// The port that was not picked at random, if either.
  std::optional<std::uint16_t> service_port() const;

  /// As in "UDP 7946", "ICMPv6" or "ARP". Of two ports it names the one that was not picked at
  /// random.
  std::string name() const;

  /// As in "UDP 198.18.0.1:7946 > 198.18.0.2:7946".
  std::string description() const;

  std::string_view destination_mac;
  std::uint16_t ether_type = 0;
  std::string_view source;
  std::string_view destination;
  std::optional<std::uint8_t> protocol;
  std::string_view
      transport; ///< What follows the IP or Ethernet header; empty in a later fragment.
  bool has_ports = false;
  std::uint16_t source_port = 0;
  std::uint16_t destination_port = 0;
  std::size_t size = 0; ///< Of the headers, up to the ports or the ICMP type.

private:
  void read_ipv4(std::string_view packet);
  void read_ipv6(std::string_view packet);
  std::string protocol_name() const;
  int icmp_type() const;
};

/// An IPv4 or IPv6 address as people write it.
std::string address_text(std::string_view address);

} // namespace covey
