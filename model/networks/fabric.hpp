#pragma once

#include <map>
#include <set>

#include "model/link/transmitter.hpp"
#include "model/networks/network_kind.hpp"

namespace covey {

/// A scenario's `networks`, as the link layers of one worker's robots, or of its controllers, share
/// them. It tells each sender which rules apply, and takes packets across the networks' media.
///
/// A packet goes straight to its receiver's worker, as on the radio. If it has to cross a medium it
/// waits there, and its sender also announces it to every worker, without its bytes.
class Fabric {
public:
  /// What its agents send.
  enum class Traffic : std::uint8_t { messages, virtual_frames, real_frames };

  /// `rules` has the run's draws, its detail and the length of a step.
  Fabric(std::vector<NetworkSpec> networks, std::uint32_t agents, const LinkRules& rules,
         Traffic traffic);
  Fabric(const Fabric&) = delete;
  Fabric& operator=(const Fabric&) = delete;

  /// `faults` is null unless they have changed. The media must have run until the step's start.
  void begin_step(Step step, const FaultPlan* faults, std::shared_ptr<const Topology> topology);

  const std::vector<NetworkSpec>& networks() const { return networks_; }
  const std::shared_ptr<const Topology>& topology() const { return topology_; }
  bool has_media() const { return !media_.empty(); }
  const Port& port(NetworkId network, AgentId agent) const {
    return (*topology_)[network].ports[agent - 1];
  }

  /// Those between two members of one network.
  const LinkRules& rules(NetworkId network) const { return rules_.at({network, network}); }

  /// As `Transmitter::send_to` does, or for addressee 0 as `send`. The transmission has the
  /// sender's peers on all networks. Returns what the sender overhears of it on a shared channel.
  std::optional<Packet> send(NetworkId network, AgentId addressee, Transmission transmission,
                             Transmitter& transmitter, std::vector<Packet>& out,
                             MessageStats& stats);

  /// Whether a packet from another worker names only members of its network.
  bool fits(const Packet& packet) const;

  /// Whether a packet that has reached its worker is for `add`, and not yet for its agent.
  bool takes(const Packet& packet) const;
  void add(Packet packet);

  /// Returns the packets that are through before `end`. All that is earlier must have been added.
  std::vector<Packet> run_until(Time end, MessageStats& stats);

  /// No packet is through before this. None if none waits.
  std::optional<Time> next_event() const;

  /// Adds the packets that wait for an agent, and how busy it has heard the air in this step.
  void add_to_reply(AgentId agent, AgentReply& reply);

private:
  const NetworkSpec& spec(NetworkId network) const { return networks_[network - 1U]; }
  LinkRules rules_between(const NetworkSpec& from, const NetworkSpec& to, LinkRules rules);

  /// Fills `peers_` and `links_` with those that the sender reaches on `to`.
  void select_peers(const NetworkSpec& from, const NetworkSpec& to, AgentId sender,
                    std::span<const Peer> candidates);
  bool needs_announcement(const NetworkSpec& from, const NetworkSpec* to) const;
  Time entry_time(const Packet& announcement) const;
  void enter(const std::shared_ptr<Journey>& journey);
  void cross_wire(const Medium::Frame& frame, Time now);

  std::vector<NetworkSpec> networks_;
  Traffic traffic_;
  Draws draws_;
  Time step_length_;
  std::map<std::pair<NetworkId, NetworkId>, LinkRules> rules_; ///< From one to another.
  std::shared_ptr<const Topology> topology_;
  std::vector<Peer> peers_;
  std::vector<LinkQuality> links_;

  Time now_{};
  std::vector<std::uint32_t> held_; ///< By agent.
  std::size_t all_held_ = 0;
  Journey::Ends ends_;                                     ///< Journeys write here as they end.
  std::map<MessageId, std::shared_ptr<Journey>> journeys_; ///< Until they enter a medium.
  std::set<std::pair<Time, MessageId>> entries_;
  std::map<NetworkId, std::unique_ptr<Medium>> media_;
};

} // namespace covey
