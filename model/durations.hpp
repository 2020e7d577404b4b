#pragma once

#include <chrono>

namespace covey {

constexpr double in_seconds(std::chrono::duration<double> time) { return time.count(); }

} // namespace covey
