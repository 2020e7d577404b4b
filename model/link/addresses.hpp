#pragma once

#include <algorithm>
#include <array>
#include <bit>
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

/// The addresses of a scenario's `radio`, or of one subnet of its `networks`. The first of those
/// has the same as the radio, but for the length of the prefix.
class Subnet {
public:
  /// A subnet is a /19, in which each has two leases at least.
  static constexpr AgentId most_robots = 4094;

  /// The radio's, in a swarm of that size.
  explicit Subnet(std::uint32_t agents) : agents_(agents) {}
  Subnet(std::uint32_t index, std::uint32_t agents)
      : index_(index), agents_(std::min(agents, most_robots)), size_(8192),
        stride_(std::bit_ceil(std::max(agents_ + 2, 256U))) {}

  std::string mac(AgentId id) const { return marked(mac_addresses.address_of(id), mac_mark); }
  std::string link_local(AgentId id) const {
    return marked(link_local_addresses.address_of(id), link_local_mark);
  }
  std::string ipv4(AgentId id, std::uint32_t lease = 0) const {
    return ipv4_addresses.address_of(index_ * size_ + host(id, lease));
  }
  std::string ipv6(AgentId id, std::uint32_t lease = 0) const {
    return marked(ipv6_addresses.address_of(host(id, lease)), ipv6_mark);
  }

  int ipv4_prefix_bits() const { return 32 - std::countr_zero(size_); }
  std::string ipv4_network() const { return ipv4(0); }
  std::string ipv4_broadcast() const { return ipv4(size_ - 1); }

  /// The agent that has, or by some lease may have, this address of any kind. Otherwise 0.
  AgentId agent_at(std::string_view address) const {
    const std::string own{address};
    std::uint32_t host = 0;
    if (own.size() == 4) {
      host = ipv4_addresses.agent_at(own, ipv4_addresses.most) - index_ * size_;
    }
    for (const auto& [plan, mark] : {std::pair{mac_addresses, mac_mark},
                                     {ipv6_addresses, ipv6_mark},
                                     {link_local_addresses, link_local_mark}}) {
      if (own.size() == plan.prefix.size() && host == 0) {
        host = plan.agent_at(marked(own, mark), size_);
      }
    }
    return host < size_ && host % stride_ <= agents_ ? host % stride_ : 0;
  }

private:
  // The bytes that hold the subnet's number.
  static constexpr std::size_t mac_mark = 2;
  static constexpr std::size_t ipv6_mark = 7;
  static constexpr std::size_t link_local_mark = 10;

  /// Doing it twice undoes it.
  std::string marked(std::string address, std::size_t at) const {
    address[at] = static_cast<char>(static_cast<std::uint8_t>(address[at]) ^ index_);
    return address;
  }

  std::uint32_t host(AgentId id, std::uint32_t lease) const {
    return lease == 0 ? id : id + stride_ * (1 + (lease - 1) % (size_ / stride_ - 1));
  }

  std::uint32_t index_ = 0;
  std::uint32_t agents_;
  std::uint32_t size_ = 1U << 17U;
  std::uint32_t stride_ = size_; ///< From an address to that of the next lease.
};

/// For a robot's interfaces in their order, from 0.
inline std::string interface_name(std::size_t place) { return "eth" + std::to_string(place); }

inline std::string host_name_of(AgentId id) { return "agent-" + std::to_string(id); }

} // namespace covey
