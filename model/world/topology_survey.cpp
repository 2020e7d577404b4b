#include "model/world/topology_survey.hpp"

#include "model/faults/stages.hpp"
#include "model/link/signal.hpp"
#include "model/movement/path_mover.hpp"
#include <fmt/format.h>

namespace covey {

TopologySurvey::TopologySurvey(const Scenario& scenario, const FaultPlan& faults)
    : scenario_(scenario), faults_(faults), points_(scenario.agent_count()) {
  for (const NetworkSpec& network : scenario.networks) {
    Site& site = sites_.emplace_back(
        Site{network, std::vector<Port>(points_.size() + network.access_points.size()),
             std::vector<bool>(points_.size()), std::vector<bool>(points_.size())});
    if (network.kind->info().is_wireless) {
      Radio hearing = network.radio;
      hearing.range = network.kind->hearing_range(network, scenario.scale.cell_size);
      site.contacts.emplace(scenario, hearing, network.members);
    }
  }
}

void TopologySurvey::survey(Snapshot& snapshot, MessageStats& stats) {
  has_changed_ = cells_ != snapshot.cells || status_ != snapshot.status;
  cells_ = snapshot.cells;
  status_ = snapshot.status;
  for (std::size_t i = 0; i < points_.size(); ++i) {
    const Point position = position_of(scenario_.scale, snapshot, i);
    has_changed_ = has_changed_ || points_[i] != position;
    points_[i] = position;
  }
  faults_.active(snapshot.step, FaultStage::network, active_);
  const std::set<Hit> before = std::exchange(hits_, {});
  snapshot.ports.clear();
  for (Site& site : sites_) {
    follow_ports(site, snapshot);
  }
  for (const Hit& hit : hits_) {
    stats.count_hits(std::get<0>(hit), before.contains(hit) ? 0 : 1);
  }
  if (has_changed_) {
    auto topology = std::make_shared<Topology>();
    for (Site& site : sites_) {
      topology->networks.push_back(state_of(site, snapshot));
    }
    topology_ = std::move(topology);
    list_peers(snapshot);
  }
  snapshot.has_peers = true;
}

Port TopologySurvey::faulted_port(const NetworkSpec& network, NodeId node,
                                  const Snapshot& snapshot) {
  const bool is_agent = node < snapshot.size();
  Port port{.has_carrier = !is_agent || has_radio(snapshot.status[node])};
  std::vector<std::uint32_t> by_start = active_; // The latest lease counts.
  std::ranges::stable_sort(by_start, {}, [&](std::uint32_t index) { return faults_[index].from; });
  for (const std::uint32_t index : by_start) {
    const Fault& fault = faults_[index];
    const auto& kind = kind_as<NetworkFault>(fault);
    const bool is_covered =
        is_agent
            ? kind.covers(fault, snapshot.peer(node), scenario_.is_robot(node + 1))
            : kind.covers_access_point(fault, node - static_cast<std::uint32_t>(snapshot.size()));
    if (is_covered && fault.is_on(network.id) &&
        Draws{scenario_.seed}.chance(fault.key(0, node + 1), fault.p)) {
      kind.apply(fault, port);
      hits_.emplace(index, network.id, node);
    }
  }
  return port;
}

void TopologySurvey::follow_ports(Site& site, Snapshot& snapshot) {
  const NetworkSpec& network = site.network;
  const Time now = start_of(snapshot.step, std::max(scenario_.step_length(), Time{1}));
  const auto set = [&](NodeId node, const Port& port) {
    has_changed_ = has_changed_ || site.ports[node] != port;
    site.ports[node] = port;
  };
  for (std::uint32_t number = 0; number < network.access_points.size(); ++number) {
    const auto node = static_cast<NodeId>(snapshot.size() + number);
    set(node, faulted_port(network, node, snapshot));
    snapshot.ports.push_back({network.id, 0, number, site.ports[node].has_carrier});
  }
  for (const AgentId id : members_of(network.members)) {
    const NodeId node = id - 1;
    Port port = faulted_port(network, node, snapshot);
    const bool is_on = port.has_carrier;
    double rate = 0;
    if (is_on && !network.access_points.empty()) {
      port = {site.ports[node].has_carrier, site.ports[node].access_point,
              site.ports[node].deaf_until, port.lease};
      const double power_dbm = associate(site, points_[node], site.was_on[node], now, port);
      rate = port.access_point ? network.kind->rate_at(network, power_dbm) : 0;
    }
    site.was_on[node] = is_on;
    site.has_had_carrier[node] = site.has_had_carrier[node] || port.has_carrier;
    set(node, port);
    snapshot.ports.push_back({network.id, id, port.access_point, port.has_carrier,
                              port.deaf_until > now, port.lease,
                              static_cast<std::uint32_t>(rate / 1000)});
  }
}

double TopologySurvey::associate(const Site& site, Point position, bool was_on, Time now,
                                 Port& port) const {
  const NetworkSpec& network = site.network;
  constexpr double unheard = std::numeric_limits<double>::lowest();
  std::vector<double> powers;
  for (const Point place : network.access_points) {
    const double power = quality_between(scenario_, network.radio, position, place).power_dbm;
    const bool is_up = site.ports[points_.size() + powers.size()].has_carrier;
    powers.push_back(is_up && power >= network.radio.sensitivity_dbm ? power : unheard);
  }
  const auto best = static_cast<std::uint32_t>(std::ranges::max_element(powers) - powers.begin());
  const NetworkKind::Roaming roaming = network.kind->roaming(network);
  const double present = port.access_point ? powers[*port.access_point] : unheard;
  if (powers[best] == unheard) {
    port = {.lease = port.lease};
    return unheard;
  }
  if (!was_on) { // A robot that starts, or whose `link_down` ends, need not wait.
    port.access_point = best;
  } else if (present == unheard ||
             (port.deaf_until <= now && powers[best] > present + roaming.hysteresis_db)) {
    port.access_point = best;
    port.deaf_until = now + roaming.deaf_for;
  }
  port.has_carrier = port.has_carrier || port.deaf_until <= now;
  return powers[port.access_point.value()];
}

NetworkState TopologySurvey::state_of(Site& site, const Snapshot& snapshot) {
  const NetworkSpec& network = site.network;
  NetworkState state{site.ports};
  state.neighbours.reset(site.ports.size());
  if (!site.contacts) {
    return state;
  }
  site.contacts->survey(snapshot, near_);
  const auto agents = static_cast<NodeId>(points_.size());
  const auto place_of = [&](NodeId node) {
    return node < agents ? points_[node] : network.access_points[node - agents];
  };
  const auto add = [&](NodeId from, NodeId to) {
    state.neighbours.add(
        from, {to, quality_between(scenario_, network.radio, place_of(from), place_of(to))});
  };
  const double range = site.contacts->radio().range * scenario_.scale.cell_size;
  for (NodeId from = 0; from < site.ports.size(); ++from) {
    for (const Peer& peer : from < agents ? near_[from] : std::span<const Peer>{}) {
      add(from, peer.id - 1);
    }
    for (NodeId to = from < agents ? agents : 0; to < site.ports.size(); ++to) {
      if (to != from && site.ports[from].has_carrier && site.ports[to].has_carrier &&
          squared_metres(place_of(from), place_of(to)) <= range * range) {
        add(from, to);
      }
    }
  }
  return state;
}

std::vector<std::string> TopologySurvey::warnings() const {
  std::vector<std::string> texts;
  for (const Site& site : sites_) {
    std::vector<AgentId> members = members_of(site.network.members);
    std::erase_if(members, [&](AgentId id) { return site.has_had_carrier[id - 1]; });
    if (topology_ && !members.empty() && !site.network.access_points.empty()) {
      texts.push_back(fmt::format(
          "{} never had a carrier on {}; `covey check` says how far its access points reach",
          scenario_.names().text(set_of(members)), site.network.name));
    }
  }
  return texts;
}

void TopologySurvey::list_peers(Snapshot& snapshot) {
  std::map<std::uint32_t, std::vector<NodeId>> connected; // By subnet: all who reach its wire.
  for (const Site& site : sites_) {
    for (NodeId node = 0; !is_direct(site.network) && node < snapshot.size(); ++node) {
      if (site.ports[node].has_carrier) {
        connected[site.network.subnet].push_back(node);
      }
    }
  }
  std::vector<bool> is_robot(snapshot.size());
  for (NodeId node = 0; node < snapshot.size(); ++node) {
    is_robot[node] = scenario_.is_robot(node + 1);
  }
  snapshot.peers.reset(snapshot.size());
  std::vector<NodeId> found;
  for (NodeId node = 0; node < snapshot.size(); ++node) {
    found.clear();
    for (const Site& site : sites_) {
      const NetworkSpec& network = site.network;
      if (site.ports[node].has_carrier && !is_direct(network)) {
        std::ranges::copy(connected[network.subnet], std::back_inserter(found));
      } else if (site.ports[node].has_carrier) {
        for (const auto& [other, link] : (*topology_)[network.id].neighbours[node]) {
          if (site.ports[other].has_carrier && network.kind->is_contact(network, link)) {
            found.push_back(other);
          }
        }
      }
    }
    std::ranges::sort(found);
    found.erase(std::unique(found.begin(), found.end()), found.end());
    for (const NodeId other : found) {
      if (other != node && is_robot[other] == is_robot[node]) {
        snapshot.peers.add(node, snapshot.peer(other));
      }
    }
    Contacts::check_total(snapshot.peers, snapshot.step);
  }
}

} // namespace covey
