#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/flight.hpp"
#include "model/link/message_stats.hpp"
#include "model/lists.hpp"
#include "model/movement/geometry.hpp"
#include "model/movement/track.hpp"
#include "model/networks/topology.hpp"
#include "model/programs.hpp"
#include "model/turn.hpp"

namespace covey {

/// The swarm at one step. Entry `i` of each list belongs to agent `i + 1`.
struct Snapshot {
  Step step = 0;
  std::size_t features = 0;
  std::vector<Cell> cells;    ///< At the step's start.
  std::vector<double> states; ///< At the step's start; `features` values per agent.
  std::vector<Status> status;
  Lists<Peer> peers;      ///< By rising number. Contact is mutual.
  bool has_peers = false; ///< False in a trace, and where the fast path has not needed them all.
  Lists<AgentId> heard;   ///< Senders, in inbox order.
  Lists<Reading> readings;
  std::vector<Drop> drops;            ///< Sorted.
  MessageLog log;                     ///< Sorted. Empty unless an observer wants messages.
  std::vector<Params> vars;           ///< At the step's start. Empty until an agent reports one.
  std::vector<std::uint64_t> traffic; ///< As in `ReplyExtras`. Empty if none has any.
  std::vector<Flight> flights;        ///< Empty without physics.
  std::vector<ProgramEvent> programs; ///< What has become known at this step, by its time.
  std::vector<ProgramEvent> calls;    ///< By their time. Empty unless an observer wants them.
  std::vector<ProgramEvent>
      disk_calls; ///< Each robot's in their order, if disks are followed. In no trace.

  /// At the step's start, for those that have one. Empty if none has.
  std::vector<std::optional<Point>> positions;
  std::vector<Point> velocities; ///< One for each of those. A trace has them only `in_3d`.
  bool in_3d = false;            ///< Whether heights and velocities are shown.

  /// These two are in no trace. The first tells which positions only stand in until one is
  /// reported. The second has the turns on each way here, at shares of the step, where paths are
  /// judged.
  std::vector<bool> is_unplaced;
  Lists<TrackPoint> corners;

  std::vector<float> air_loads;  ///< As in `AgentReply`. Empty unless agents share air.
  std::vector<PortRecord> ports; ///< By network, its access points first. Empty without `networks`.

  std::size_t size() const { return cells.size(); }
  bool up(std::size_t i) const { return status[i] != Status::down; }

  std::span<const double> state(std::size_t i) const {
    return std::span{states}.subspan(i * features, features);
  }

  const Params& vars_of(std::size_t i) const {
    static const Params none;
    return vars.empty() ? none : vars[i];
  }

  std::uint64_t traffic_of(std::size_t i) const { return traffic.empty() ? 0 : traffic[i]; }

  std::optional<Point> position(std::size_t i) const {
    return positions.empty() ? std::nullopt : positions[i];
  }

  void set_position(std::size_t i, Point position, const Scale& scale, const Grid& grid) {
    positions[i] = position;
    cells[i] = scale.cell_at(position, grid);
  }
  Peer peer(std::size_t i) const { return {static_cast<AgentId>(i + 1), cells[i]}; }
};

} // namespace covey
