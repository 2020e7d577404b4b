#pragma once

#include <cstdint>

namespace covey {

/// A robot's clocks in virtual time, in nanoseconds. The tracer shares this page with all of the
/// robot's processes, whose vDSO reads and advances it. Only one of them runs at a time.
struct ClockPage {
  /// Every process has it here, between its stack and its libraries, and the vDSO on the next page.
  static constexpr std::uint64_t address = 0x7FFF'F810'0000;
  static constexpr std::uint64_t size = 4096;

  /// What a call costs, and at first a look at the clock, so that a loop on it ends.
  static constexpr std::int64_t tick = 1000;
  static constexpr std::int64_t second = 1'000'000'000;

  std::int64_t now;       ///< The run's time.
  std::int64_t slice_end; ///< From here on, the vDSO calls the tracer.

  std::int64_t cost_of_reading;

  /// The robot's own clock read `base_uptime` at `base_time`, and gains `drift` / 2^32 a
  /// nanosecond.
  std::int64_t base_time;
  std::int64_t base_uptime;
  std::int64_t drift;
  std::int64_t boot_date; ///< The wall clock is this plus the uptime.

  std::int64_t uptime_at(std::int64_t time) const {
    __extension__ const __int128 passed = time - base_time;
    return base_uptime + static_cast<std::int64_t>(passed + (passed * drift >> 32));
  }

  std::int64_t uptime() const { return uptime_at(now); }
  std::int64_t date() const { return boot_date + uptime(); }
};

/// What a clock of `clock_gettime` tells.
enum class ClockKind : std::uint8_t { date, uptime, cpu, unknown };

constexpr ClockKind kind_of_clock(int id) {
  switch (id) {
  case 0:  // REALTIME
  case 5:  // REALTIME_COARSE
  case 8:  // REALTIME_ALARM
  case 11: // TAI
    return ClockKind::date;
  case 1: // MONOTONIC
  case 4: // MONOTONIC_RAW
  case 6: // MONOTONIC_COARSE
  case 7: // BOOTTIME
  case 9: // BOOTTIME_ALARM
    return ClockKind::uptime;
  default:
    return id < 4 ? ClockKind::cpu : ClockKind::unknown;
  }
}

} // namespace covey
