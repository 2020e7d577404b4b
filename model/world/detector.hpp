#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "model/movement/mover.hpp"
#include "model/scenario.hpp"

namespace covey {

/// What tells which features the agents find.
class Detector {
public:
  virtual ~Detector() = default;

  /// Before `detect`, at each step.
  virtual void look(Snapshot& /*snapshot*/, Pictures /*pictures*/) {}

  /// Sets for each agent a bit for each feature that it detects.
  virtual void detect(const Snapshot& snapshot, std::span<std::uint64_t> features) const = 0;
};

/// The quadrotors of the plugin `physics`: they fly to their cells, and detect with cameras.
class Aircraft : public Mover, public Detector {
public:
  virtual FlightLog log() const = 0;
};

/// An agent detects what lies on its cell.
class CellDetector final : public Detector {
public:
  /// `scenario` must outlive this.
  explicit CellDetector(const Scenario& scenario);

  void detect(const Snapshot& snapshot, std::span<std::uint64_t> features) const override;

private:
  const Scenario& scenario_;
  std::vector<bool> on_feature_; ///< By cell index.
};

/// A bit for each feature that lies on a cell.
std::uint64_t features_on(const Scenario& scenario, Cell cell);

/// Gives the aircraft of a scenario with physics, which must outlive it. Throws `InputError`.
using PhysicsSource = std::function<std::unique_ptr<Aircraft>(const Scenario&)>;

/// Call it before any run with physics.
void register_physics(PhysicsSource source);

/// Null without physics. `scenario` must outlive it. Throws `InputError`.
std::unique_ptr<Aircraft> make_aircraft(const Scenario& scenario);

} // namespace covey
