#pragma once

#include "covey/controller.hpp"

namespace covey {

/// The controller of Shirsat, Elamvazhuthi and Berman: move toward what peers say, and toward a
/// reading. Takes the parameters `alpha` and `gain`.
class Consensus final : public Controller {
public:
  void start(const Start& start, Action& action) override;
  void step(const Observation& observation, Action& action) override;

  /// The rule, for one feature. `each_heard` calls its argument with each peer's value, in inbox
  /// order. The order of operations is part of the model: other languages must get the same bits.
  template <class EachHeard>
  double next(double state, EachHeard each_heard, const Reading* reading) const {
    double sum = 0;
    each_heard([&](double heard) { sum += heard - state; });
    const double pulled = state + alpha_ * sum;
    return reading == nullptr ? pulled : pulled - gain_ * (state - reading->value);
  }

private:
  double alpha_ = 0;
  double gain_ = 0;
};

} // namespace covey
