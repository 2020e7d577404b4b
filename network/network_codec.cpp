#include "network/network_codec.hpp"

#include "model/networks/network_kind.hpp"
#include "network/codec.hpp"

namespace covey {
namespace {

NetworkState decode_state(const pb::Topology::Network& in, const NetworkSpec& network,
                          std::uint32_t agents) {
  const std::size_t nodes = agents + network.access_points.size();
  require(std::cmp_equal(in.nodes_size(), nodes), "a network lacks nodes");
  NetworkState state;
  state.neighbours.reset(nodes);
  for (const pb::Topology::Node& node : in.nodes()) {
    require(node.has_access_point() ? node.access_point() < network.access_points.size()
                                    : !node.has_carrier() || network.access_points.empty() ||
                                          state.ports.size() >= agents,
            "a station is with no access point that exists");
    require(node.squared_cells_size() == node.neighbours_size() &&
                node.power_dbm_size() == node.neighbours_size(),
            "a neighbour lacks its distance");
    for (int i = 0; i < node.neighbours_size(); ++i) {
      require(node.neighbours(i) < nodes &&
                  (i == 0 || node.neighbours(i - 1) < node.neighbours(i)) &&
                  std::isfinite(node.power_dbm(i)),
              "neighbours are out of order or of range");
      state.neighbours.add(state.ports.size(),
                           {node.neighbours(i), {node.squared_cells(i), node.power_dbm(i)}});
    }
    state.ports.push_back(
        {node.has_carrier(),
         node.has_access_point() ? std::optional{node.access_point()} : std::nullopt,
         decode_time(node.deaf_until_ns()), node.lease()});
  }
  return state;
}

} // namespace

void encode(const NetworkSpec& network, pb::Network& out) {
  out.set_kind(std::string{network.kind->name()});
  out.set_mtu(network.mtu);
  encode(network.radio, *out.mutable_radio());
  for (const Cell cell : network.access_point_cells) {
    encode(cell, *out.add_access_points());
  }
  for (std::size_t i = 0; i < network.kind->keys().size(); ++i) {
    (*out.mutable_settings())[std::string{network.kind->keys()[i].name}] = network.settings.at(i);
  }
  out.set_subnet(network.subnet);
  encode_set(network.members, *out.mutable_members());
}

void encode(const Topology& topology, pb::Topology& out) {
  for (const NetworkState& state : topology.networks) {
    pb::Topology::Network& network = *out.add_networks();
    for (std::size_t i = 0; i < state.ports.size(); ++i) {
      const Port& port = state.ports[i];
      pb::Topology::Node& node = *network.add_nodes();
      node.set_has_carrier(port.has_carrier);
      if (port.access_point) {
        node.set_access_point(*port.access_point);
      }
      node.set_deaf_until_ns(static_cast<std::uint64_t>(port.deaf_until.count()));
      node.set_lease(port.lease);
      for (const auto& [other, link] : state.neighbours[i]) {
        node.add_neighbours(other);
        node.add_squared_cells(link.squared_cells);
        node.add_power_dbm(link.power_dbm);
      }
    }
  }
}

NetworkSpec decode(const pb::Network& in, NetworkId id, std::uint32_t agents) {
  const auto kind = std::ranges::find(network_kinds(), in.kind(), &NetworkKind::name);
  require(kind != network_kinds().end(), "a network has an unknown kind");
  require(in.mtu() > 0 && in.mtu() <= (*kind)->info().most_mtu &&
              std::cmp_less_equal(in.access_points_size(), limits::access_points) &&
              in.subnet() < limits::networks,
          "a network is out of range");
  NetworkSpec network{.id = id,
                      .kind = *kind,
                      .mtu = in.mtu(),
                      .radio = decode(in.radio()),
                      .access_points =
                          std::vector<Point>(static_cast<std::size_t>(in.access_points_size())),
                      .subnet = in.subnet(),
                      .members = decode_set(in.members())};
  for (const pb::Cell& cell : in.access_points()) {
    network.access_point_cells.push_back(decode(cell));
  }
  require(network.members.empty() || network.members.back().last <= agents,
          "a network has a member that does not exist");
  require(network.radio.path_loss || !network.kind->info().has_medium, "a medium lacks path loss");
  for (std::size_t i = 0; i < network.kind->keys().size(); ++i) {
    const NetworkKey& key = network.kind->keys()[i];
    const auto found = in.settings().find(std::string{key.name});
    require(found != in.settings().end() && found->second >= key.low && found->second <= key.high,
            "a network's setting is missing or out of range");
    network.settings.at(i) = found->second;
  }
  return network;
}

Topology decode(const pb::Topology& in, std::span<const NetworkSpec> networks,
                std::uint32_t agents) {
  require(in.networks_size() == std::ssize(networks), "a topology lacks networks");
  Topology topology;
  for (const NetworkSpec& network : networks) {
    topology.networks.push_back(decode_state(in.networks(network.id - 1), network, agents));
  }
  return topology;
}

} // namespace covey
