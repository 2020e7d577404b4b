#pragma once

namespace covey {

/// The C library's logarithms and powers differ in their last bit between versions and processors.
/// These use only operations that IEEE 754 rounds one way.

/// `x` must be above 0.
double portable_log(double x);
double portable_log10(double x);

/// 10 to the power of `x`, which must lie within ±300.
double portable_exp10(double x);

} // namespace covey
