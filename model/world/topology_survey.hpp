#pragma once

#include <set>

#include "model/faults/fault_plan.hpp"
#include "model/networks/network_kind.hpp"
#include "model/world/contacts.hpp"

namespace covey {

/// Finds the state of a scenario's `networks` at each step: who has a carrier, which access point
/// each station is with, and who hears whom.
class TopologySurvey {
public:
  /// Both must outlive this. It serves one run.
  TopologySurvey(const Scenario& scenario, const FaultPlan& faults);

  /// Fills a snapshot's ports, and its peers on all networks together. Throws `RunError` if the
  /// step has too many.
  void survey(Snapshot& snapshot, MessageStats& stats);

  /// It is the same object for as long as nothing changes.
  const std::shared_ptr<const Topology>& topology() const { return topology_; }

  /// Of the stations that no access point has reached so far.
  std::vector<std::string> warnings() const;

private:
  /// What the survey keeps of one network.
  struct Site {
    const NetworkSpec& network;
    std::vector<Port> ports;
    std::vector<bool> was_on;          ///< By agent.
    std::vector<bool> has_had_carrier; ///< Likewise.
    std::optional<Contacts> contacts;  ///< If it is wireless.
  };

  /// What the faults leave of a node's interface.
  Port faulted_port(const NetworkSpec& network, NodeId node, const Snapshot& snapshot);
  void follow_ports(Site& site, Snapshot& snapshot);

  /// Returns the power of the access point that the station is then with.
  double associate(const Site& site, Point position, bool was_on, Time now, Port& port) const;

  NetworkState state_of(Site& site, const Snapshot& snapshot);
  void list_peers(Snapshot& snapshot);

  const Scenario& scenario_;
  const FaultPlan& faults_;
  std::vector<Site> sites_;
  std::shared_ptr<const Topology> topology_;
  bool has_changed_ = false;

  /// What `topology_` was made for.
  std::vector<Point> points_;
  std::vector<Cell> cells_;
  std::vector<Status> status_;

  std::vector<std::uint32_t> active_;
  using Hit = std::tuple<std::uint32_t, NetworkId, NodeId>; ///< With the fault's index.
  std::set<Hit> hits_;                                      ///< At this step.
  Lists<Peer> near_;
};

} // namespace covey
