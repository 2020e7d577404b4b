#pragma once

#include <cstddef>

#include "robot/tracer/clock_page.hpp"

namespace covey {

/// The file that each of a robot's processes maps: the `ClockPage`, and then the vDSO.
inline constexpr const char* clock_file = "/dev/covey/clock";
std::size_t clock_file_size();

/// Where a process has `covey_shortcut`, and the address to which the call before that returns.
std::uint64_t shortcut_entry();
inline std::uint64_t shortcut_call_return() { return shortcut_entry() - 1; }

/// Writes that file and the preloaded library, and maps the page. Throws `RunError`.
ClockPage& make_clock_file();

} // namespace covey
