#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "model/frame.hpp"
#include "model/scenario.hpp"

namespace covey {

/// What carries out the moves that the world has granted, and what detects the features: tokens on
/// the grid, or the quadrotors of the optional part `physics`.
class Bodies {
public:
  virtual ~Bodies() = default;

  /// Begins a run on the frame's cells.
  virtual void place(Frame& /*frame*/) {}

  /// Before `detect`, at each step.
  virtual void look(Frame& /*frame*/, Pictures /*pictures*/) {}

  /// Sets for each agent a bit for each feature that it detects.
  virtual void detect(const Frame& frame, std::span<std::uint64_t> features) const = 0;

  /// Goes to the cells of a frame that has just begun.
  virtual void move(Frame& /*frame*/) {}

  virtual std::optional<FlightLog> log() const { return std::nullopt; }
};

/// A bit for each feature that lies on a cell.
std::uint64_t features_on(const Scenario& scenario, Cell cell);

/// Gives the bodies of a scenario with physics, which must outlive them. Throws `InputError`.
using PhysicsSource = std::function<std::unique_ptr<Bodies>(const Scenario&)>;

/// Call it before any run with physics.
void register_physics(PhysicsSource source);

/// `scenario` must outlive them. Throws `InputError`.
std::unique_ptr<Bodies> make_bodies(const Scenario& scenario);

} // namespace covey
