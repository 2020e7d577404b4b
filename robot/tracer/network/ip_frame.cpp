#include "robot/tracer/network/ip_frame.hpp"

#include <algorithm>
#include <cstring>

#include <arpa/inet.h>

namespace covey {
namespace {

constexpr std::size_t tcp_header_bytes = 20;
constexpr std::size_t ipv6_header_bytes = 40;

/// RFC 1071's sum, in the bytes' own order.
std::uint64_t sum_of(std::string_view bytes) {
  std::uint64_t sum = 0;
  for (std::uint32_t word = 0; bytes.size() >= sizeof word; bytes.remove_prefix(sizeof word)) {
    std::memcpy(&word, bytes.data(), sizeof word);
    sum += word;
  }
  std::uint32_t rest = 0;
  std::memcpy(&rest, bytes.data(), bytes.size());
  return sum + rest;
}

std::uint16_t checksum_of(std::uint64_t sum) {
  while (sum > 0xFFFF) {
    sum = (sum & 0xFFFFU) + (sum >> 16U);
  }
  return ntohs(static_cast<std::uint16_t>(~sum));
}

} // namespace

IpFrame::IpFrame(std::string frame) : bytes_(std::move(frame)) {
  if (const FrameHeaders headers{bytes_}; headers.protocol) {
    source_ = headers.source;
    destination_ = headers.destination;
    protocol_ = headers.transport.empty() ? 0 : *headers.protocol;
    transport_ = static_cast<std::size_t>(headers.transport.data() - bytes_.data());
  }
}

bool IpFrame::is_tcp() const {
  return protocol_ == FrameHeaders::tcp && bytes_.size() >= transport_ + tcp_header_bytes;
}

bool IpFrame::is_icmp_error() const {
  const std::uint32_t type = get(transport_, 1);
  return is_ipv4() ? protocol_ == FrameHeaders::icmp && (type == 3 || type == 11 || type == 12)
                   : protocol_ == FrameHeaders::icmpv6 && type < 128;
}

std::size_t IpFrame::quoted_tcp() const {
  const std::size_t quote = transport_ + 8;
  return is_icmp_error() && get(quote + (is_ipv4() ? 9 : 6), 1) == FrameHeaders::tcp ? quote : 0;
}

bool IpFrame::says_unreachable() const {
  const std::uint32_t type_and_code = get(transport_, 2);
  return is_ipv4() ? type_and_code == 0x0300 || type_and_code == 0x0301 : type_and_code == 0x0100;
}

std::optional<IpFrame> IpFrame::host_unreachable(const std::string& reporter) const {
  using namespace std::string_literals;
  if (!is_ip() || is_icmp_error() || fragment().value_or(Fragment{}).offset > 0) {
    return std::nullopt;
  }
  // The headers lack only lengths and checksums. The quotes are as long as Linux's.
  const std::string packet = is_ipv4()
                                 ? "\x45\xC0\x02\x40\0\0\0\0\x40\x01\0\0"s + reporter + source_ +
                                       "\x03\x01\0\0\0\0\0\0"s + bytes_.substr(ip_start, 548)
                                 : "\x60\0\0\0\x04\xD8\x3A\x40"s + reporter + source_ +
                                       "\x01\x03\0\0\0\0\0\0"s + bytes_.substr(ip_start, 1232);
  IpFrame error{with_ethernet_header(packet)};
  error.truncate(error.bytes().size());
  error.update_transport_checksum();
  return error;
}

std::optional<IpFrame::Fragment> IpFrame::fragment() const {
  constexpr std::uint32_t fragment_header = 44;
  if (is_ipv4()) {
    const std::uint32_t place = get(ip_start + 6, 2);
    const std::size_t end = ip_start + get(ip_start + 2, 2);
    if ((place & 0x3FFFU) == 0 || end > bytes_.size() || end <= transport_ || ip_checksum() != 0) {
      return std::nullopt;
    }
    return Fragment{get(ip_start + 4, 2) << 8U | get(ip_start + 9, 1),
                    std::size_t{8} * (place & 0x1FFFU), end - transport_, (place & 0x2000U) == 0};
  }
  const std::size_t header = ip_start + ipv6_header_bytes;
  const std::size_t end = header + get(ip_start + 4, 2);
  if (get(ip_start + 6, 1) != fragment_header || end > bytes_.size() || end <= header + 8) {
    return std::nullopt;
  }
  const std::uint32_t place = get(header + 2, 2);
  return Fragment{get(header + 4, 4), place & 0xFFF8U, end - header - 8, (place & 1U) == 0};
}

std::optional<std::size_t> IpFrame::path_mtu() const {
  constexpr std::uint32_t needs_fragments = 0x0304;
  constexpr std::uint32_t too_big = 0x0200;
  if (get(transport_, 2) != (is_ipv4() ? needs_fragments : too_big)) {
    return std::nullopt;
  }
  return std::max<std::size_t>(get(transport_ + 6, 2),
                               is_ipv4() ? 552 : 1280); // Linux goes no lower.
}

bool IpFrame::is_intact() const {
  const std::size_t length =
      is_ipv4() ? get(ip_start + 2, 2) : ipv6_header_bytes + get(ip_start + 4, 2);
  return get(ip_start, 1) >> 4U == (is_ipv4() ? 4 : 6) && ip_start + length == bytes_.size() &&
         (!is_ipv4() || ip_checksum() == 0) && transport_checksum() == 0;
}

std::uint32_t IpFrame::get(std::size_t at, std::size_t size) const {
  std::uint32_t value = 0;
  for (std::size_t i = at; i < at + size; ++i) {
    value = value << 8U | (i < bytes_.size() ? static_cast<std::uint8_t>(bytes_[i]) : 0);
  }
  return value;
}

void IpFrame::set(std::size_t at, std::size_t size, std::uint32_t value) {
  for (std::size_t i = 0; i < size && at + i < bytes_.size(); ++i) {
    bytes_[at + i] = static_cast<char>(value >> 8 * (size - 1 - i));
  }
}

void IpFrame::truncate(std::size_t size) {
  bytes_.resize(size);
  set(ip_start + (is_ipv4() ? 2 : 4), 2,
      static_cast<std::uint32_t>(size - ip_start - (is_ipv4() ? 0 : ipv6_header_bytes)));
  update_ip_checksum();
}

std::uint16_t IpFrame::ip_checksum() const {
  return checksum_of(sum_of(std::string_view{bytes_}.substr(ip_start, transport_ - ip_start)));
}

std::uint16_t IpFrame::transport_checksum() const {
  const std::string_view transport = std::string_view{bytes_}.substr(transport_);
  const std::uint64_t pseudo_header = sum_of(source_) + sum_of(destination_) + htons(protocol_) +
                                      htons(static_cast<std::uint16_t>(transport.size()));
  return checksum_of(sum_of(transport) + (protocol_ == FrameHeaders::icmp ? 0 : pseudo_header));
}

void IpFrame::update_ip_checksum() {
  if (is_ipv4()) {
    set(ip_start + 10, 2, 0);
    set(ip_start + 10, 2, ip_checksum());
  }
}

void IpFrame::update_transport_checksum() {
  const std::size_t at = transport_ + (protocol_ == FrameHeaders::tcp ? 16 : 2);
  set(at, 2, 0);
  set(at, 2, transport_checksum());
}

std::uint32_t Segment::length() const {
  return static_cast<std::uint32_t>(bytes().size() - std::min(data_start(), bytes().size())) +
         (has(syn) ? 1 : 0) + (has(fin) ? 1 : 0);
}

unsigned Segment::window_scale() const {
  for (std::size_t at = transport_start() + tcp_header_bytes; at < data_start();) {
    const std::uint32_t kind = get(at, 1);
    if (kind == 3) {
      return std::min(get(at + 2, 1), 14U);
    }
    at += kind <= 1 ? 1 : std::max(get(at + 1, 1), 2U);
  }
  return 0;
}

void Segment::set_numbers(std::uint32_t sequence, std::uint32_t acknowledged) {
  set(transport_start() + 4, 4, sequence);
  set(transport_start() + 8, 4, acknowledged);
  update_transport_checksum();
}

Segment Segment::bare(std::uint8_t flags, std::uint32_t sequence,
                      std::uint32_t acknowledged) const {
  Segment other = *this;
  other.truncate(transport_start() + tcp_header_bytes);
  other.set(transport_start() + 12, 2, 5U << 12U | flags);
  other.set_numbers(sequence, acknowledged);
  return other;
}

std::vector<Segment> Segment::split(std::size_t mtu) const {
  if (bytes().size() <= ip_start + mtu) {
    return {*this};
  }
  std::vector<Segment> pieces;
  const std::size_t most = ip_start + mtu - data_start();
  for (std::size_t at = data_start(); at < bytes().size(); at += most) {
    Segment& piece =
        pieces.emplace_back(IpFrame{bytes().substr(0, data_start()) + bytes().substr(at, most)});
    piece.truncate(piece.bytes().size());
    if (at + most < bytes().size()) { // Only the last one may end the stream.
      piece.set(transport_start() + 13, 1, ack);
    }
    piece.set_numbers(sequence() + static_cast<std::uint32_t>(at - data_start()), acknowledged());
  }
  return pieces;
}

std::string with_ethernet_header(std::string_view packet) {
  const bool is_ipv4 = static_cast<std::uint8_t>(packet.front()) >> 4U == 4;
  const std::size_t destination = is_ipv4 ? 16 : 24;
  const bool is_for_group = packet.size() > destination &&
                            static_cast<std::uint8_t>(packet[destination]) >= (is_ipv4 ? 224 : 255);
  std::string frame(12, is_for_group ? '\xFF' : '\0');
  return frame.append(is_ipv4 ? "\x08\x00" : "\x86\xDD", 2).append(packet);
}

void complete_checksum(std::string& packet, std::size_t start, std::size_t offset) {
  if (start + offset + 2 <= packet.size()) {
    const std::uint16_t sum = htons(checksum_of(sum_of(std::string_view{packet}.substr(start))));
    std::memcpy(&packet[start + offset], &sum, sizeof sum);
  }
}

// No checksum changes when these trade places.
Segment Segment::reversed() const {
  std::string frame = bytes();
  const auto swap_neighbours = [&](std::size_t at, std::size_t size) {
    std::swap_ranges(&frame[at], &frame[at + size], &frame[at + size]);
  };
  swap_neighbours(0, 6);
  swap_neighbours(ip_start + (is_ipv4() ? 12 : 8), source().size());
  swap_neighbours(transport_start(), 2);
  return Segment{IpFrame{frame}};
}

} // namespace covey
