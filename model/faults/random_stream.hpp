#pragma once

#include <algorithm>
#include <bit>
#include <vector>

#include "model/random.hpp"

namespace covey {

/// The draws of one of a hunt's trials, one after another.
class RandomStream {
public:
  RandomStream(std::uint64_t seed, std::uint64_t trial)
      : draws_(seed), key_{Purpose::hunt, 0, static_cast<std::uint32_t>(trial),
                           static_cast<std::uint32_t>(trial >> 32U)} {}

  std::uint32_t word() {
    if (used_ == words_.size()) {
      words_ = draws_.words(key_);
      ++key_.step;
      used_ = 0;
    }
    return words_[used_++];
  }

  bool chance(double p) { return word() * 0x1p-32 < p; }

  /// Both ends are included.
  std::uint32_t between(std::uint32_t low, std::uint32_t high) {
    return low + to_index(std::uint64_t{word()} << 32U, high - low + 1);
  }

  /// From 1 to `high`, with every order of magnitude as likely as the next.
  std::uint32_t scale(std::uint32_t high) {
    const std::uint32_t low =
        1U << between(0, static_cast<std::uint32_t>(std::bit_width(high)) - 1);
    return between(low, std::min(2 * low - 1, high));
  }

  /// An index, each as likely as its weight. `sums` are the running sums of the weights.
  std::size_t weighted(const std::vector<double>& sums) {
    const double point = word() * 0x1p-32 * sums.back();
    return static_cast<std::size_t>(std::ranges::upper_bound(sums, point) - sums.begin());
  }

private:
  Draws draws_;
  DrawKey key_;
  Draws::Words words_{};
  std::size_t used_ = words_.size();
};

} // namespace covey
