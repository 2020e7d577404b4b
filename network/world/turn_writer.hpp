#pragma once

#include "model/world/world.hpp"
#include "network/message_arena.hpp"
#include "network/world/worker_registry.hpp"

namespace covey {

/// Puts a worker's order for the open step together: its agents' turns, the routes to their peers'
/// workers, and the faults and the networks' state if those have changed.
class TurnWriter {
public:
  /// The order is `first_parts`, which this fills, and then the result. That lives until the next
  /// call.
  const pb::ToWorker& write(const World& world, const WorkerRegistry& registry,
                            WorkerRecord& member,
                            std::optional<std::chrono::steady_clock::time_point> start,
                            std::string& first_parts);

private:
  void route_to_all(const Scenario& scenario, const WorkerRegistry& registry,
                    const WorkerRecord& member);
  const std::string& turn_with(const std::shared_ptr<const Topology>& topology);

  std::shared_ptr<const Topology> topology_;
  std::string topology_bytes_; ///< An order with nothing else.
  MessageArena<pb::ToWorker> arena_;
  std::vector<std::pair<WorkerId, bool>> routes_; ///< With whether only robots use them.
};

} // namespace covey
