#pragma once

#include "model/time.hpp"
#include "util/invariant.hpp"

namespace covey {

/// When a packet is delivered: a controller's message at a step, and a robot's frame at a time. It
/// knows which it is, and takes only 8 bytes.
class Due {
public:
  Due() = default;
  static constexpr Due at_step(Step step) { return Due{step}; }
  static constexpr Due at(Time time) {
    return Due{static_cast<std::uint64_t>(time.count()) | time_bit};
  }

  bool is_time() const { return (bits_ & time_bit) != 0; }

  Step step() const {
    invariant(!is_time(), "a frame's time is not taken for a step");
    return static_cast<Step>(bits_);
  }

  Time time() const {
    invariant(is_time(), "a message's step is not taken for a time");
    return Time{bits_ & ~time_bit};
  }

  auto operator<=>(const Due&) const = default;

private:
  static constexpr std::uint64_t time_bit = 1ULL << 63U;

  constexpr explicit Due(std::uint64_t bits) : bits_(bits) {}

  std::uint64_t bits_ = 0;
};

} // namespace covey
