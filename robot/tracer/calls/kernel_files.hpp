#pragma once

#include "robot/tracer/machine.hpp"

namespace covey {

/// What every robot is told that its machine has.
inline constexpr std::uint64_t machine_memory_bytes = 8ULL << 30U;

/// For an open file of /proc or /sys: what it holds in virtual time, unless the kernel's own text
/// will do. It marks the run for one that shows the real machine at work.
std::optional<std::string> text_of_kernel_file(Machine& machine, const Descriptor& copy);

} // namespace covey
