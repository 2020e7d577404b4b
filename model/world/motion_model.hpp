#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "model/scenario.hpp"
#include "model/world/snapshot.hpp"

namespace covey {

/// What carries out the moves that the world has granted, and what detects the features: tokens on
/// the grid, or the quadrotors of the optional part `physics`.
class MotionModel {
public:
  virtual ~MotionModel() = default;

  /// Begins a run on the frame's cells.
  virtual void place(Snapshot& /*snapshot*/) {}

  /// Before `detect`, at each step.
  virtual void look(Snapshot& /*snapshot*/, Pictures /*pictures*/) {}

  /// Sets for each agent a bit for each feature that it detects.
  virtual void detect(const Snapshot& snapshot, std::span<std::uint64_t> features) const = 0;

  /// Goes to the cells of a frame that has just begun.
  virtual void move(Snapshot& /*snapshot*/) {}

  virtual std::optional<FlightLog> log() const { return std::nullopt; }
};

/// A bit for each feature that lies on a cell.
std::uint64_t features_on(const Scenario& scenario, Cell cell);

/// Gives the bodies of a scenario with physics, which must outlive them. Throws `InputError`.
using PhysicsSource = std::function<std::unique_ptr<MotionModel>(const Scenario&)>;

/// Call it before any run with physics.
void register_physics(PhysicsSource source);

/// `scenario` must outlive them. Throws `InputError`.
std::unique_ptr<MotionModel> make_motion_model(const Scenario& scenario);

} // namespace covey
