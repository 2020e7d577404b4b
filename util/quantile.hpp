#pragma once

#include <algorithm>
#include <cmath>
#include <span>

namespace covey {

/// Between the two nearest values, as NumPy and R do by default. There must be at least one.
template <class Number>
double quantile_of(std::span<const Number> sorted, double share) {
  const double place = share * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)],
                   place - std::floor(place));
}

} // namespace covey
