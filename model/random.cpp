#include "model/random.hpp"

#include <cmath>
#include <numbers>

namespace covey {
namespace {

// The C library's log differs in its last bit between versions and processors. This one uses only
// operations that IEEE 754 rounds one way: ln m = 2 atanh((m - 1) / (m + 1)), as a series.
double portable_log(double x) {
  int exponent = 0;
  double mantissa = std::frexp(x, &exponent);
  if (mantissa < std::numbers::sqrt2 / 2) {
    mantissa *= 2;
    --exponent;
  }
  const double ratio = (mantissa - 1) / (mantissa + 1);
  double series = 0;
  for (int power = 21; power > 0; power -= 2) {
    series = series * (ratio * ratio) + 1.0 / power;
  }
  return 2 * ratio * series + exponent * std::numbers::ln2;
}

} // namespace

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

} // namespace covey
