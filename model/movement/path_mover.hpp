#pragma once

#include "model/movement/mover.hpp"
#include "model/scenario.hpp"

namespace covey {

/// Carries the agents that have paths along them, whatever their status.
class PathMover final : public Mover {
public:
  /// `scenario` must outlive this.
  explicit PathMover(const Scenario& scenario) : scenario_(scenario) {}

  /// Random waypoints start from the cells that the snapshot has.
  void place(Snapshot& snapshot) override;
  void move(Snapshot& snapshot) override;

private:
  /// The way to a random waypoint, and the pause there.
  struct Leg {
    TrackPoint from;
    TrackPoint to;
    double ends = 0;
    std::uint64_t number = 0;
  };

  double seconds_at(Step step) const;

  /// `corners` gets the turns that it has taken since the last step, if it is not null.
  Point position_of(const Group& group, std::uint32_t member, Step step,
                    Lists<TrackPoint>* corners);
  Leg next_leg(const Leg& last, AgentId id, const RandomWaypoint& rules) const;
  Point point_in(Cell cell, const DrawKey& key) const;

  const Scenario& scenario_;
  std::vector<Leg> legs_; ///< By agent.
};

/// Where agent `i + 1` is. One on the grid stands at its cell's centre.
inline Point position_of(const Scale& scale, const Snapshot& snapshot, std::size_t i) {
  return snapshot.position(i).value_or(scale.centre_of(snapshot.cells[i]));
}

} // namespace covey
