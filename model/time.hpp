#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <optional>
#include <utility>

#include "model/basics.hpp"

namespace covey {

/// A length of time, or a moment counted from the run's start.
using Time = std::chrono::nanoseconds;

/// No run lasts longer, and two such times can still be added.
inline constexpr Time latest_time = std::chrono::years{100};

/// How long that many steps take. There may be a fraction, where they were given as a time.
inline Time time_of(double steps, Time step_length) {
  constexpr auto most = static_cast<double>(latest_time.count());
  return Time{
      std::llround(std::clamp(steps * static_cast<double>(step_length.count()), -most, most))};
}

/// When a step begins, without any rounding.
inline Time start_of(std::uint64_t step, Time step_length) {
  return step_length == Time{} || std::cmp_less(step, latest_time / step_length)
             ? static_cast<Time::rep>(step) * step_length
             : latest_time;
}

/// A length that a scenario gives in steps, or as a time.
struct Duration {
  double steps = 0;
  std::optional<Time> time; ///< If it was given so.

  Step whole_steps() const { return static_cast<Step>(std::ceil(steps)); }
  Time length(Time step_length) const { return time.value_or(time_of(steps, step_length)); }

  bool operator==(const Duration&) const = default;
};

} // namespace covey
