#pragma once

#include <set>
#include <utility>

#include "model/world/snapshot.hpp"
#include "physics/autopilot.hpp"
#include "physics/scene.hpp"

namespace covey {

/// The quadrotors as rigid bodies in the wind, each under its autopilot.
class Airspace {
public:
  /// Agents that have touched; the first is 0 for the floor, a wall or a box.
  using Collisions = std::set<std::pair<AgentId, AgentId>>;

  /// Both must outlive this.
  Airspace(const Scenario& scenario, const mjModel& model);

  /// Begins a run with everyone hovering over the snapshot's cells.
  void place(const Snapshot& frame);

  /// Flies toward the snapshot's cells for one step's time. Throws `RunError` if the simulation
  /// fails.
  Collisions fly_to(const Snapshot& frame);

  /// The pose and the thrusts of agent `i + 1`.
  Flight flight_of(std::size_t i) const;

  /// Whether another robot is between the camera of agent `i + 1` and the box on a cell.
  bool is_hidden(std::size_t i, Cell box) const;

  mjData& data() { return *data_; }

private:
  Motion motion_of(std::size_t i) const;
  Eigen::Vector3d waypoint_of(const Snapshot& frame, std::size_t i) const;
  Eigen::Vector3d draw(Purpose purpose, Step step, std::size_t i, std::uint32_t turn) const;
  void note_contacts(Collisions& collisions) const;

  const Scenario& scenario_;
  const Physics& physics_;
  const mjModel& model_;
  std::unique_ptr<mjData, void (*)(mjData*)> data_;
  std::vector<Eigen::Vector3d> gusts_;
};

} // namespace covey
