#pragma once

#include <cstdint>
#include <string_view>

namespace covey {

/// What a worker and `covey-robot` both know of a robot.

/// The UDP port on which a program can reach its agent, on the robot's loopback address.
inline constexpr std::uint16_t local_api_port = 7470;

/// COVEY_DISK.
inline constexpr std::string_view disk_folder = "/run/covey-disk";

} // namespace covey
