#pragma once

#include "robot/tracer/network/ip_frame.hpp"

namespace covey::test {

inline std::string from_hex(std::string_view digits) {
  std::string bytes;
  for (; !digits.empty(); digits.remove_prefix(2)) {
    bytes += static_cast<char>(std::stoi(std::string{digits.substr(0, 2)}, nullptr, 16));
  }
  return bytes;
}

/// SYNs as Linux has sent them.
inline const std::string syn_over_ipv4 =
    from_hex("02000000000202000000000108004500003c972740004006176dc6120001c61200029c4000078cc083590"
             "0000000a002faf02f8b0000020405b40402080ace3716c0000000000103030a");
inline const std::string syn_over_ipv6 =
    from_hex("02000000000202000000000186dd600589b600280640fd000000000000000000000000000001fd0000000"
             "000000000000000000000029c40000720cd92a500000000a002fd20f0c00000020405a00402080a09f106"
             "80000000000103030a");

/// A segment in the same direction, with that much data.
inline Segment segment_like(const Segment& model, std::uint8_t flags, std::uint32_t sequence,
                            std::uint32_t acknowledged, std::size_t size = 0) {
  const std::string bytes =
      model.bare(flags, sequence, acknowledged).bytes() + std::string(size, 'x');
  Segment segment{IpFrame{bytes}};
  segment.truncate(bytes.size());
  segment = Segment{IpFrame{segment.bytes()}};
  segment.update_transport_checksum();
  return segment;
}

} // namespace covey::test
