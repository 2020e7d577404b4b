#include "model/link/frame_headers.hpp"

#include <algorithm>
#include <array>

#include <arpa/inet.h>

#include <fmt/core.h>

namespace covey {
namespace {

constexpr std::size_t ethernet_bytes = 14;
constexpr std::uint16_t first_ephemeral = 32'768;

std::uint8_t byte_at(std::string_view bytes, std::size_t at) {
  return at < bytes.size() ? static_cast<std::uint8_t>(bytes[at]) : 0;
}

std::uint16_t word_at(std::string_view bytes, std::size_t at) {
  return static_cast<std::uint16_t>(byte_at(bytes, at) << 8U | byte_at(bytes, at + 1));
}

std::string_view bytes_from(std::string_view bytes, std::size_t at) {
  return bytes.substr(std::min(at, bytes.size()));
}

} // namespace

FrameHeaders::FrameHeaders(std::string_view frame) : size(frame.size()) {
  if (frame.size() < ethernet_bytes) {
    return;
  }
  destination_mac = frame.substr(0, 6);
  ether_type = word_at(frame, 12);
  transport = frame.substr(ethernet_bytes);
  if (ether_type == ipv4 && transport.size() >= 20) {
    read_ipv4(transport);
  } else if (ether_type == ipv6 && transport.size() >= 40) {
    read_ipv6(transport);
  }
  has_ports = (protocol == tcp || protocol == udp) && transport.size() >= 4;
  if (has_ports) {
    source_port = word_at(transport, 0);
    destination_port = word_at(transport, 2);
  }
  size = std::min(size, static_cast<std::size_t>(transport.data() - frame.data()) + 4);
}

void FrameHeaders::read_ipv4(std::string_view packet) {
  source = packet.substr(12, 4);
  destination = packet.substr(16, 4);
  protocol = byte_at(packet, 9);
  const bool is_later_fragment = (word_at(packet, 6) & 0x1FFFU) != 0;
  transport = bytes_from(packet, std::size_t{4} * (byte_at(packet, 0) & 0xFU))
                  .substr(0, is_later_fragment ? 0 : packet.size());
}

void FrameHeaders::read_ipv6(std::string_view packet) {
  constexpr std::uint8_t fragment = 44;
  constexpr std::array<std::uint8_t, 4> extensions{0, 43, fragment, 60};
  source = packet.substr(8, 16);
  destination = packet.substr(24, 16);
  std::uint8_t next = byte_at(packet, 6);
  transport = packet.substr(40);
  while (std::ranges::count(extensions, next) > 0 && transport.size() >= 8) {
    const bool is_later_fragment = next == fragment && word_at(transport, 2) >> 3U != 0;
    const std::size_t length = next == fragment ? 8 : 8 * (byte_at(transport, 1) + 1);
    next = byte_at(transport, 0);
    transport = bytes_from(transport, length).substr(0, is_later_fragment ? 0 : packet.size());
  }
  protocol = next;
}

int FrameHeaders::icmp_type() const {
  return (protocol == icmp || protocol == icmpv6) && !transport.empty() ? byte_at(transport, 0)
                                                                        : -1;
}

std::string_view FrameHeaders::address_sought() const {
  constexpr int solicitation = 135;
  if (ether_type == arp && word_at(transport, 6) == 1 && transport.size() >= 28) {
    return transport.substr(24, 4);
  }
  return protocol == icmpv6 && icmp_type() == solicitation && transport.size() >= 24
             ? transport.substr(8, 16)
             : std::string_view{};
}

bool FrameHeaders::is_group_report() const {
  constexpr std::array mld_types{130, 131, 132, 143};
  return protocol == igmp || (protocol == icmpv6 && std::ranges::count(mld_types, icmp_type()) > 0);
}

std::string_view FrameHeaders::content() const {
  return has_ports ? bytes_from(transport,
                                protocol == udp ? 8 : 4 * std::max(byte_at(transport, 12) >> 4U, 5))
                   : std::string_view{};
}

std::string FrameHeaders::protocol_name() const {
  if (!protocol) {
    return ether_type == arp ? "ARP" : fmt::format("EtherType 0x{:04x}", ether_type);
  }
  switch (*protocol) {
  case icmp:
    return "ICMP";
  case icmpv6:
    return "ICMPv6";
  case tcp:
    return "TCP";
  case udp:
    return "UDP";
  default:
    return fmt::format("IP protocol {}", *protocol);
  }
}

std::uint8_t FrameHeaders::tcp_flags() const {
  return protocol == tcp ? byte_at(transport, 13) & 7U : 0;
}

std::string FrameHeaders::noun() const {
  if (protocol != tcp) {
    return protocol_name() + (protocol == udp ? " datagram" : protocol ? " packet" : " frame");
  }
  const unsigned flags = tcp_flags();
  return (flags & 4U) != 0    ? "TCP reset"
         : (flags & 2U) != 0  ? "TCP SYN"
         : !content().empty() ? "TCP segment"
         : flags != 0         ? "TCP FIN"
                              : "TCP acknowledgement";
}

bool FrameHeaders::goes_to_service() const {
  return destination_port < first_ephemeral || destination_port <= source_port;
}

std::optional<std::uint16_t> FrameHeaders::service_port() const {
  const std::uint16_t port = goes_to_service() ? destination_port : source_port;
  return has_ports && port < first_ephemeral ? std::optional{port} : std::nullopt;
}

std::string FrameHeaders::name() const {
  if (!has_ports) {
    return protocol_name() + (protocol && transport.empty() ? " fragment" : "");
  }
  return fmt::format("{} {}", protocol_name(), goes_to_service() ? destination_port : source_port);
}

std::string FrameHeaders::description() const {
  if (!protocol) {
    return protocol_name();
  }
  const auto end = [&](std::string_view address, std::uint16_t port) {
    const std::string host = address_text(address);
    return has_ports ? fmt::format("{}:{}", ether_type == ipv6 ? "[" + host + "]" : host, port)
                     : host;
  };
  return fmt::format("{} {} > {}{}", has_ports ? protocol_name() : name(), end(source, source_port),
                     end(destination, destination_port),
                     icmp_type() < 0 ? "" : fmt::format(", type {}", icmp_type()));
}

std::string address_text(std::string_view address) {
  std::array<char, INET6_ADDRSTRLEN> text{};
  inet_ntop(address.size() == 4 ? AF_INET : AF_INET6, address.data(), text.data(), text.size());
  return text.data();
}

} // namespace covey
