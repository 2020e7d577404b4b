#pragma once

#include "model/movement/mover.hpp"
#include "model/scenario.hpp"

namespace covey {

/// Puts agents where they, or their autopilots, say that they are.
class PoseMover final : public Mover {
public:
  /// `scenario` must outlive this.
  explicit PoseMover(const Scenario& scenario) : scenario_(scenario) {}

  void place(Snapshot& snapshot) override;
  void propose(std::size_t i, const MotionCommand& command) override;
  void move(Snapshot& snapshot) override;
  void add_to(Result& result) const override;

private:
  struct Reporter {
    std::optional<Point> pose; ///< Of the open step.
    std::optional<Step> last;  ///< At which it last took one.
  };

  const Scenario& scenario_;
  std::map<std::size_t, Reporter> reporters_; ///< By the agent's index.
};

} // namespace covey
