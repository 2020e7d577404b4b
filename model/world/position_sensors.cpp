#include "model/world/position_sensors.hpp"

#include "model/faults/stages.hpp"

namespace covey {

void PositionSensors::read(const Snapshot& snapshot, MessageStats& stats) {
  const Draws draws{scenario_.seed};
  faults_.active(snapshot.step, FaultStage::position, active_);
  fixes_.assign(snapshot.size(), std::nullopt);
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    const Peer agent = snapshot.peer(i);
    std::optional<Point> sensed = snapshot.status[i] == Status::running && !snapshot.is_unplaced[i]
                                      ? snapshot.positions[i]
                                      : std::nullopt;
    for (const std::uint32_t index : active_) {
      const Fault& fault = faults_[index];
      if (const DrawKey key = fault.key(snapshot.step, agent.id);
          sensed && fault.target.covers(agent) && draws.chance(key, fault.p)) {
        stats.count_hits(index);
        sensed = kind_as<PositionFault>(fault).sensed(fault, *sensed, draws, key);
      }
    }
    if (!sensed) {
      continue;
    }
    PositionFix& fix =
        fixes_[i].emplace(PositionFix{xyz_of(*sensed), xyz_of(snapshot.velocities[i])});
    if (scenario_.geo_origin) {
      const Degrees place = scenario_.geo_origin->to_degrees(*sensed);
      fix.latitude = place.latitude;
      fix.longitude = place.longitude;
    }
  }
}

} // namespace covey
