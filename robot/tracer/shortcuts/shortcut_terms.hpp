#pragma once

#include <array>

#include "robot/tracer/clock_page.hpp"

namespace covey {

/// What the thread that runs may do without a stop. It lies in the `ClockPage`.
struct ShortcutTerms {
  static constexpr std::uint64_t offset = 64;

  /// The bits of a socket that the tracer has no more to do with.
  static constexpr std::uint8_t may_read = 1;
  static constexpr std::uint8_t may_write = 2;
  static constexpr std::uint8_t never_blocks = 4;

  std::uint32_t calls_allowed;
  std::uint32_t calls_made;
  bool last_ends_slice;
  std::array<std::uint8_t, 256> sockets; ///< By descriptor.
};

} // namespace covey
