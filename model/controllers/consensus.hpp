#pragma once

#include "covey/controller.hpp"

namespace covey {

/// The controller of Shirsat, Elamvazhuthi and Berman: move toward what peers say, and toward a
/// reading. Takes the parameters `alpha` and `gain`.
class Consensus final : public Controller {
public:
  void start(const Start& start, Action& action) override;
  void step(const Observation& observation, Action& action) override;

private:
  double alpha_ = 0;
  double gain_ = 0;
};

} // namespace covey
