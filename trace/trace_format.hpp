#pragma once

#include <cstdint>
#include <string_view>

namespace covey {

/// The newest trace format that this release reads, and the one that it writes.
inline constexpr std::uint32_t trace_version = 2;

inline constexpr std::string_view header_topic = "/covey/run";
inline constexpr std::string_view steps_topic = "/covey/steps";
inline constexpr std::string_view faults_topic = "/covey/faults";
inline constexpr std::string_view result_topic = "/covey/result";
inline constexpr std::string_view poses_topic = "/covey/poses";
inline constexpr std::string_view camera_topic = "/covey/camera/"; ///< And the agent's number.

} // namespace covey
