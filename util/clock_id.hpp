#pragma once

#include <fstream>
#include <iterator>
#include <string>

namespace covey {

/// Two processes with the same one have the same steady clock. Empty if it cannot be told.
inline const std::string& steady_clock_id() {
  static const std::string id = [] {
    std::string text;
    std::ifstream{"/proc/sys/kernel/random/boot_id"} >> text;
    std::ifstream offsets{"/proc/self/timens_offsets"};
    return text.empty() ? text : text.append(std::istreambuf_iterator<char>{offsets}, {});
  }();
  return id;
}

} // namespace covey
