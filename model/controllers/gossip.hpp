#pragma once

#include "covey/controller.hpp"

namespace covey {

/// Holds the first value that it reads or hears for each feature, and passes it on with the cell
/// where it was found. A state of 0 means "not known yet"; an agent that knows nothing is silent.
class Gossip final : public Controller {
public:
  void start(const Start& start, Action& action) override;
  void step(const Observation& observation, Action& action) override;

  /// Where a gossip payload says that a feature was found, if it says so.
  static std::optional<Cell> found_at(const Payload& payload, std::size_t feature);

private:
  void learn(std::size_t feature, double value, std::optional<Cell> place, Action& action);
  void announce(Action& action) const;

  std::vector<std::optional<Cell>> places_;
};

} // namespace covey
