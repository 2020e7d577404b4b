#pragma once

#include <optional>

#include "model/lists.hpp"
#include "model/networks/network_spec.hpp"

namespace covey {

/// A sender on one network. Agent `id` is node `id - 1`, and the access points follow the swarm.
using NodeId = std::uint32_t;

/// One node's interface during a step.
struct Port {
  bool has_carrier = false;
  std::optional<std::uint32_t> access_point; ///< Which a station is with, or is joining.
  Time deaf_until{};                         ///< While it does so.
  std::uint32_t lease = 0;                   ///< 0 while it has its first address.

  bool is_usable(Time now) const { return has_carrier && deaf_until <= now; }
  bool operator==(const Port&) const = default;
};

/// A node that another one hears, or is disturbed by.
struct Neighbour {
  NodeId node = 0;
  LinkQuality link;
};

/// One network during a step.
struct NetworkState {
  std::vector<Port> ports;     ///< By node. An agent that is no member never has a carrier.
  Lists<Neighbour> neighbours; ///< By node, in rising order. A wired network has none.

  /// Null unless they are neighbours.
  const LinkQuality* link(NodeId from, NodeId to) const {
    const std::span<const Neighbour> near = neighbours[from];
    const auto found = std::ranges::lower_bound(near, to, {}, &Neighbour::node);
    return found != near.end() && found->node == to ? &found->link : nullptr;
  }
};

/// What the world tells the link layers of a scenario's `networks`, whenever that has changed.
struct Topology {
  std::vector<NetworkState> networks;

  const NetworkState& operator[](NetworkId network) const { return networks[network - 1U]; }
};

/// An interface or an access point, as pages, traces and exports show it.
struct PortRecord {
  NetworkId network = 0;
  AgentId agent = 0; ///< 0 for the access point itself.
  std::optional<std::uint32_t> access_point;
  bool has_carrier = false;
  bool is_roaming = false;
  std::uint32_t lease = 0;
  std::uint32_t kilobits = 0; ///< A second, to that access point.

  bool operator==(const PortRecord&) const = default;
};

} // namespace covey
