#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "model/faults/fault.hpp"
#include "model/link/radio.hpp"
#include "model/movement/geometry.hpp"

namespace covey {

class NetworkKind;

/// Where a network keeps the value of one of its kind's own keys.
struct NetworkSetting {
  std::size_t index = 0;
};

/// One entry of a scenario's `networks`.
struct NetworkSpec {
  NetworkId id = 0; ///< From 1, in the scenario's order.
  std::string name;
  const NetworkKind* kind = nullptr;
  std::uint32_t mtu = 0;
  Radio radio; ///< Those keys of a scenario's `radio` that its kind takes.
  std::vector<Point> access_points;
  std::string bridge; ///< The network that its access points are wired to, if any.
  std::array<double, limits::network_settings> settings{};

  /// These follow from the whole scenario.
  std::uint32_t subnet = 0; ///< From 0. Bridged networks have the same.
  AgentSet members;
  std::vector<Cell> access_point_cells;

  double operator[](NetworkSetting setting) const { return settings[setting.index]; }
  bool operator==(const NetworkSpec&) const = default;
};

/// A group's interface on one network.
struct Membership {
  NetworkRef network;
  std::string interface;

  bool operator==(const Membership&) const = default;
};

/// The network on which an agent is in that subnet, or null.
inline const NetworkSpec* network_in_subnet(std::span<const NetworkSpec> networks,
                                            std::uint32_t subnet, AgentId agent) {
  const auto found = std::ranges::find_if(networks, [&](const NetworkSpec& network) {
    return network.subnet == subnet && has_agent(network.members, agent);
  });
  return found == networks.end() ? nullptr : &*found;
}

} // namespace covey
