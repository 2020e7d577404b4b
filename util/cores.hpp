#pragma once

namespace covey {

/// The number of cores that this process may use, which is at least 1.
unsigned usable_cores();

/// This process's share of them, when that many processes divide the machine among themselves.
unsigned cores_per_process(unsigned processes);

} // namespace covey
