#pragma once

#include "model/time.hpp"

namespace covey {

/// What begins or ends a fault: a moment of the run. What goes by steps meets it at `step`. A frame
/// meets it exactly, which is `early` before that step begins.
struct Trigger {
  Step step = 0;
  Time early{};

  static Trigger at(Time time, Time step_length) {
    const auto next = static_cast<Step>((time + step_length - Time{1}) / step_length);
    return {next, time_of(next, step_length) - time};
  }

  Time time(Time step_length) const {
    return step == never ? Time::max() : time_of(step, step_length) - early;
  }

  bool operator==(const Trigger&) const = default;
  auto operator<=>(const Trigger& other) const {
    return std::pair{step, other.early} <=> std::pair{other.step, early};
  }
};

} // namespace covey
