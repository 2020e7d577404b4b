#include "robot/address_book.hpp"

namespace covey {

bool is_among(const google::protobuf::RepeatedField<std::uint32_t>& ranges, AgentId id) {
  for (int at = 0; at + 1 < ranges.size(); at += 2) {
    if (ranges[at] <= id && id <= ranges[at + 1]) {
      return true;
    }
  }
  return false;
}

bool AddressBook::follow(const pb::RobotOrder::Links& links) {
  const auto before = std::exchange(leases_, {});
  for (const pb::RobotOrder::Links::Lease& entry : links.leases()) {
    leases_[{static_cast<NetworkId>(entry.network()), entry.agent()}] = entry.lease();
  }
  return leases_ != before;
}

Subnet AddressBook::subnet(NetworkId network) const {
  return network == 0 ? Subnet{agents_} : Subnet{plan_->networks(network - 1).subnet(), agents_};
}

std::uint32_t AddressBook::mtu(NetworkId network) const {
  return network == 0 ? 1500 : plan_->networks(network - 1).mtu();
}

std::uint32_t AddressBook::lease(NetworkId network, AgentId id) const {
  const auto found = leases_.find({network, id});
  return found == leases_.end() ? 0 : found->second;
}

std::optional<NetworkId> AddressBook::home_of(NetworkId network, AgentId id) const {
  if (network == 0) {
    return 0;
  }
  for (NetworkId other = 1; const pb::RobotPlan::Network& candidate : plan_->networks()) {
    if (candidate.subnet() == plan_->networks(network - 1).subnet() &&
        is_among(candidate.members(), id)) {
      return other;
    }
    ++other;
  }
  return std::nullopt;
}

std::vector<NetworkId> AddressBook::networks_of(AgentId id) const {
  std::vector<NetworkId> all;
  const auto add_beside = [&](std::uint32_t network) {
    if (const std::optional<NetworkId> home = home_of(static_cast<NetworkId>(network), id);
        home && std::ranges::count(all, *home) == 0) {
      all.push_back(*home);
    }
  };
  for (const pb::RobotPlan::Interface& own : plan_->interfaces()) {
    add_beside(own.network());
  }
  for (int network = 1; network <= plan_->networks_size(); ++network) {
    add_beside(static_cast<std::uint32_t>(network));
  }
  return all;
}

AgentId AddressBook::neighbour_at(NetworkId network, std::string_view address) const {
  const AgentId id = subnet(network).agent_at(address);
  const std::optional<NetworkId> home =
      id == 0 || id == self_ ? std::nullopt : home_of(network, id);
  return home && (address == ipv4(*home, id) || address == ipv6(*home, id) ||
                  address == subnet(*home).link_local(id))
             ? id
             : 0;
}

} // namespace covey
