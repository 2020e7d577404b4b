#pragma once

#include <chrono>
#include <cstdint>

#include "process/exec_controllers.hpp"

namespace covey {

/// Deadlines count these ticks, not the clock, so a run that was suspended is not late.
inline constexpr std::chrono::milliseconds tick_period{100};

constexpr std::int64_t in_ticks(std::chrono::milliseconds time) { return time / tick_period; }

/// How long one side waits for the other without any progress.
struct Deadlines {
  std::chrono::milliseconds answer = std::chrono::seconds{30};
  std::chrono::milliseconds join = std::chrono::seconds{120};
  std::chrono::milliseconds program = ExecOptions{}.timeout;
};

} // namespace covey
