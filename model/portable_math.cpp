#include "model/portable_math.hpp"

#include <cmath>
#include <numbers>

namespace covey {

// ln m = 2 atanh((m - 1) / (m + 1)), as a series.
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

double portable_log10(double x) { return portable_log(x) / std::numbers::ln10; }

double portable_exp10(double x) {
  const double twos = std::round(x * std::numbers::ln10 / std::numbers::ln2);
  const double rest = x * std::numbers::ln10 - twos * std::numbers::ln2;
  double series = 1;
  for (int power = 16; power > 0; --power) {
    series = 1 + series * rest / power;
  }
  return std::ldexp(series, static_cast<int>(twos));
}

} // namespace covey
