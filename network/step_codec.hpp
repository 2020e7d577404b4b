#pragma once

#include <span>
#include <vector>

#include "model/link/message_stats.hpp"
#include "model/lists.hpp"
#include "model/turn.hpp"
#include "proto/wire.pb.h"

namespace covey {

/// A worker is known by the number of its first agent.
using WorkerId = AgentId;

/// Appends one agent's order to `out`.
void encode(const Boot& boot, pb::Boot& out);

/// One agent's order, in a swarm of `agents`. All agents share `map`, which is filled when needed.
Boot decode(const pb::Boot::Group& group, const pb::Boot::Agent& agent, std::uint32_t agents,
            std::shared_ptr<const Map>& map);

/// `hosts` gives each agent's worker, by agent number - 1.
void encode(const Turn& turn, std::span<const WorkerId> hosts, pb::Turn::Agent& out);

/// The turns of one worker's agents, with the lists that they point into.
class Turns {
public:
  /// Throws `MalformedMessage`.
  void decode(const pb::Turn& turn);

  std::size_t size() const { return turns_.size(); }
  const Turn& operator[](std::size_t i) const { return turns_[i]; }

  /// The worker that hosts `peer`, or 0 if that is no peer of the `i`-th agent.
  WorkerId host_of(std::size_t i, AgentId peer) const;

private:
  std::vector<Turn> turns_;
  Lists<Peer> peers_;
  Lists<WorkerId> hosts_;
  Lists<LinkQuality> links_;
  Lists<Reading> readings_;
  Lists<PositionFix> fixes_;
};

void encode(const AgentReply& report, pb::Report::Agent& out);

/// The report points into `agent` and `extras`. Throws `MalformedMessage`.
AgentReply decode(const pb::Report::Agent& agent, ReplyExtras& extras);

void encode(const MessageStats& stats, pb::Report& out);

/// Throws `MalformedMessage` unless the report is for `count` agents of a swarm of `agents`, with
/// that many features and faults.
void check(const pb::Report& report, std::size_t count, std::uint32_t agents, std::size_t features,
           std::size_t faults);

/// Adds the counts of a checked report to `stats`.
void add_counts(const pb::Report& report, std::size_t agents, MessageStats& stats);

} // namespace covey
