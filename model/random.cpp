#include "model/random.hpp"

#include <cmath>

#include "model/portable_math.hpp"

namespace covey {

Block Draws::block(const DrawKey& key) const {
  const Words bits = words(key);
  return {std::uint64_t{bits[1]} << 32U | bits[0], std::uint64_t{bits[3]} << 32U | bits[2]};
}

double Draws::normal(DrawKey key) const {
  // Marsaglia's polar method, which needs no sine or cosine.
  for (key.variant = 0;; ++key.variant) {
    const Block bits = block(key);
    const double u = 2 * to_unit(bits.first) - 1;
    const double v = 2 * to_unit(bits.second) - 1;
    const double s = u * u + v * v;
    if (s > 0 && s < 1) {
      return u * std::sqrt(-2 * portable_log(s) / s);
    }
  }
}

double Draws::log_of_gamma(DrawKey key, double shape) const {
  // Marsaglia and Tsang's method needs a shape of 1 or more. A smaller one is raised by 1, and the
  // value multiplied by a uniform one to the power of 1 / shape.
  const double d = (shape < 1 ? shape + 1 : shape) - 1.0 / 3;
  for (key.stream = 0;; key.stream += 2) {
    const double x = normal(key);
    const double root = 1 + x / std::sqrt(9 * d);
    const double v = root * root * root;
    DrawKey next = key;
    ++next.stream;
    const Block bits = block(next);
    if (v > 0 &&
        portable_log(1 - to_unit(bits.first)) < x * x / 2 + d * (1 - v + portable_log(v))) {
      return portable_log(d * v) + (shape < 1 ? portable_log(1 - to_unit(bits.second)) / shape : 0);
    }
  }
}

} // namespace covey
