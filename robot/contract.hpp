#pragma once

#include <cstdint>
#include <net/if.h>
#include <string_view>
#include <sys/ioctl.h>

#include <sched.h>
#include <unistd.h>

#include "model/link/addresses.hpp"

namespace covey {

/// What a worker and `covey-robot` both know of a robot.

/// The UDP port on which a program can reach its agent, on the robot's loopback address.
inline constexpr std::uint16_t local_api_port = 7470;

/// COVEY_DISK.
inline constexpr std::string_view disk_folder = "/run/covey-disk";

/// Init keeps each service's mount namespace open, under these numbers.
inline constexpr int first_namespace_descriptor = 900;

/// In virtual time, a robot's programs load this library.
inline constexpr const char* preload_library = "/dev/covey/random_device.so";

/// ANTITHESIS_SDK_LOCAL_OUTPUT. Most of the SDKs would truncate a file.
inline constexpr const char* assertion_pipe = "/dev/covey/assertions";

/// This fails only where the robot's kernel would have dropped the frame, as when the link is down.
inline void write_frame(int tap, std::string_view frame) {
  [[maybe_unused]] const ssize_t size = write(tap, frame.data(), frame.size());
}

/// Peers send to the MAC address that a robot was given. If its program has set another, this puts
/// that into the frame, as their ARP would have.
inline std::string for_present_mac(int tap, std::string_view given, std::string frame) {
  if (ifreq link{}; frame.starts_with(given) && ioctl(tap, SIOCGIFHWADDR, &link) == 0) {
    frame.replace(0, 6, link.ifr_hwaddr.sa_data, 6);
  }
  return frame;
}

/// For 0, the calling thread.
inline void move_to_core(pid_t thread, int core) {
  cpu_set_t cores;
  CPU_ZERO(&cores);
  CPU_SET(core, &cores);
  sched_setaffinity(thread, sizeof cores, &cores);
}

} // namespace covey
