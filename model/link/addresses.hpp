#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "model/basics.hpp"

namespace covey {

/// A kind of address that every robot has: its bytes are a prefix plus the agent's number.
struct AddressPlan {
  std::string_view prefix; ///< As long as an address.
  int prefix_bits = 0;
  AgentId most = 0xFFFFFF;

  std::string address_of(AgentId id) const {
    std::string address{prefix};
    const std::uint32_t tail = tail_of(prefix) + id;
    for (std::size_t i = 0; i < tail_bytes; ++i) {
      address[address.size() - 1 - i] = static_cast<char>(tail >> 8 * i);
    }
    return address;
  }

  /// The agent that has this address in a swarm of `agents`, or 0.
  AgentId agent_at(std::string_view address, std::uint32_t agents) const {
    if (address.size() != prefix.size() ||
        !address.starts_with(prefix.substr(0, prefix.size() - tail_bytes))) {
      return 0;
    }
    const std::uint32_t id = tail_of(address) - tail_of(prefix);
    return id <= agents ? id : 0;
  }

private:
  static constexpr std::size_t tail_bytes = 3;

  static std::uint32_t tail_of(std::string_view address) {
    std::uint32_t tail = 0;
    for (const char byte : address.substr(address.size() - tail_bytes)) {
      tail = tail << 8U | static_cast<std::uint8_t>(byte);
    }
    return tail;
  }
};

inline constexpr AddressPlan mac_addresses{{"\x02\0\0\0\0\0", 6}};

/// 198.18.0.0/15 is set aside for tests.
inline constexpr AddressPlan ipv4_addresses{{"\xC6\x12\0\0", 4}, 15, 0x1FFFE};

/// fd63:6f76:6579::/64. Resolvers rank such a private address below an IPv4 one.
inline constexpr AddressPlan ipv6_addresses{{"\xFD\x63\x6F\x76\x65\x79\0\0\0\0\0\0\0\0\0\0", 16},
                                            64};

/// What the kernel would derive from the MAC address.
inline constexpr AddressPlan link_local_addresses{{"\xFE\x80\0\0\0\0\0\0\0\0\0\xFF\xFE\0\0\0", 16},
                                                  64};

/// For a robot's interfaces in their order, from 0.
inline std::string interface_name(std::size_t place) { return "eth" + std::to_string(place); }

inline std::string host_name_of(AgentId id) { return "agent-" + std::to_string(id); }

} // namespace covey
