#pragma once

#include <cstddef>

#include "robot/tracer/clock_page.hpp"

namespace covey {

/// The file that each of a robot's processes maps: the `ClockPage`, and then the vDSO.
inline constexpr const char* clock_file = "/dev/covey/clock";
std::size_t clock_file_size();

/// Writes that file and the preloaded library, and maps the page. Throws `RunError`.
ClockPage& make_clock_file();

} // namespace covey
