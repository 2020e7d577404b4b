#pragma once

#include <cstdint>
#include <vector>

#include <sys/types.h>

#include "util/descriptors.hpp"

namespace covey {

/// These act on all processes of the robot but the caller, which must be its init.

/// Stops them, even while they start others.
void stop_processes();

void continue_processes();

/// Those in that mount namespace.
std::vector<pid_t> processes_in(const Descriptor& mounts);

/// The memory that they hold of their own, in bytes. Pages that they share are counted once only if
/// that decides whether it is above `limit`, since that takes longer.
std::uint64_t memory_in_use(std::uint64_t limit);

} // namespace covey
