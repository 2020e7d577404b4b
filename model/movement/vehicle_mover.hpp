#pragma once

#include "model/movement/mover.hpp"
#include "model/result.hpp"
#include "model/scenario.hpp"

namespace covey {

/// Grants the moves that vehicles propose, and stops them at walls and at the world's edge.
class VehicleMover final : public Mover {
public:
  /// `scenario` must outlive this.
  explicit VehicleMover(const Scenario& scenario) : scenario_(scenario) {}

  void place(Snapshot& snapshot) override;
  void propose(std::size_t i, const MotionCommand& command) override;
  void move(Snapshot& snapshot) override;
  void add_to(Result& result) const override { result.collisions.add(collisions_); }

private:
  struct Driven {
    MotionCommand command;
    bool is_blocked = false; ///< One collision lasts until it has got away.
  };

  /// Takes vehicle `i + 1` through a step. False if something has stopped it.
  bool drive(const VehicleSpec& spec, std::size_t i, VehicleState& state, Snapshot& snapshot) const;

  /// For how long a straight line may stand for a manoeuvre.
  double longest_chord(const VehicleSpec& spec, const Manoeuvre& manoeuvre) const;

  bool is_free(Point from, Point to, double radius) const;
  Point last_free_point(Point from, Point to, double radius) const;

  /// The distance to the nearest wall, or `most` if none is nearer.
  double clearance(Point position, double most) const;

  const Scenario& scenario_;
  Bounds world_;
  bool has_walls_ = false;
  bool keeps_corners_ = false;
  std::vector<Driven> driven_; ///< By agent.
  Collisions collisions_;
};

} // namespace covey
