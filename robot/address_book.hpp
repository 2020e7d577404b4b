#pragma once

#include <map>

#include "model/link/addresses.hpp"
#include "proto/robot.pb.h"

namespace covey {

/// Whether ranges, as a plan lists them, hold an agent.
bool is_among(const google::protobuf::RepeatedField<std::uint32_t>& ranges, AgentId id);

/// Which agent has which address now, as one robot knows it.
class AddressBook {
public:
  /// `plan` must outlive this.
  AddressBook(const pb::RobotPlan& plan, AgentId self, std::uint32_t agents)
      : plan_(&plan), self_(self), agents_(agents) {}

  /// True if an address has changed.
  bool follow(const pb::RobotOrder::Links& links);

  AgentId self() const { return self_; }
  Subnet subnet(NetworkId network) const;
  std::uint32_t mtu(NetworkId network) const;
  bool has_ipv6(NetworkId network) const { return mtu(network) >= 1280; }

  std::string ipv4(NetworkId network, AgentId id) const {
    return subnet(network).ipv4(id, lease(network, id));
  }
  std::string ipv6(NetworkId network, AgentId id) const {
    return subnet(network).ipv6(id, lease(network, id));
  }

  /// That of the robot's first interface.
  NetworkId first_network() const { return static_cast<NetworkId>(plan_->interfaces(0).network()); }

  /// Those that an agent is on: first those that the robot shares with it, in the order of the
  /// robot's interfaces.
  std::vector<NetworkId> networks_of(AgentId id) const;

  /// The other agent that has an address which the robot looks for on that network, or 0.
  AgentId neighbour_at(NetworkId network, std::string_view address) const;

private:
  /// The network on which an agent is in the same subnet as `network`, if any.
  std::optional<NetworkId> home_of(NetworkId network, AgentId id) const;
  std::uint32_t lease(NetworkId network, AgentId id) const;

  const pb::RobotPlan* plan_;
  AgentId self_;
  std::uint32_t agents_;
  std::map<std::pair<NetworkId, AgentId>, std::uint32_t> leases_;
};

} // namespace covey
