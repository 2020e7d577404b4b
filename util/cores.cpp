#include "util/cores.hpp"

#include <algorithm>
#include <thread>

#include <sched.h>

namespace covey {

unsigned usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0
             ? static_cast<unsigned>(CPU_COUNT(&cores))
             : std::max(std::thread::hardware_concurrency(), 1U);
}

// A process that is pinned to its share already must not divide that again.
unsigned cores_per_process(unsigned processes) {
  return std::clamp(std::thread::hardware_concurrency() / processes, 1U, usable_cores());
}

} // namespace covey
