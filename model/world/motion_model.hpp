#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "model/scenario.hpp"
#include "model/world/snapshot.hpp"

namespace covey {

/// What carries out the moves that the world has granted, and what detects the features: steps on
/// the grid, or the quadrotors of the plugin `physics`.
class MotionModel {
public:
  virtual ~MotionModel() = default;

  /// Begins a run on the snapshot's cells.
  virtual void place(Snapshot& /*snapshot*/) {}

  /// Before `detect`, at each step.
  virtual void look(Snapshot& /*snapshot*/, Pictures /*pictures*/) {}

  /// Sets for each agent a bit for each feature that it detects.
  virtual void detect(const Snapshot& snapshot, std::span<std::uint64_t> features) const = 0;

  /// Goes to the cells of a snapshot that has just begun.
  virtual void move(Snapshot& /*snapshot*/) {}

  virtual std::optional<FlightLog> log() const { return std::nullopt; }
};

/// A bit for each feature that lies on a cell.
std::uint64_t features_on(const Scenario& scenario, Cell cell);

/// Gives the motion model of a scenario with physics, which must outlive it. Throws `InputError`.
using PhysicsSource = std::function<std::unique_ptr<MotionModel>(const Scenario&)>;

/// Call it before any run with physics.
void register_physics(PhysicsSource source);

/// `scenario` must outlive it. Throws `InputError`.
std::unique_ptr<MotionModel> make_motion_model(const Scenario& scenario);

} // namespace covey
