#pragma once

#include <string>
#include <vector>

#include <sys/types.h>

#include "robot/tracer/registers.hpp"

namespace covey {

/// An entry of /proc/PID/smaps.
struct Mapping {
  struct Shape {
    Address start = 0;
    Address end = 0;
    std::uint64_t offset = 0;
    std::uint32_t protection = 0;
    std::uint32_t flags = 0;  ///< For `mmap`.
    std::uint32_t advice = 0; ///< A bit for each of `madvise`'s that it has got.
    std::uint32_t protection_key = 0;
    bool is_shared = false;
    bool has_pages = false; ///< In a snapshot.

    std::uint64_t size() const { return end - start; }
  };

  bool is_kernels() const { return path.starts_with("[v"); }
  /// Whether a restored process has it from its `exec`, or from a call that was made again.
  bool stays() const { return shape.is_shared || is_kernels(); }
  bool is_anonymous() const { return !path.starts_with('/'); }
  /// Shared, and in no file.
  bool is_shared_memory() const {
    return shape.is_shared && (is_anonymous() || path.starts_with("/dev/zero"));
  }
  /// Whether `part` shows the same bytes at its addresses.
  bool holds(const Mapping& part) const;

  Shape shape;
  std::string path;
  bool has_written_pages = false;
};

/// Without `details`, which takes longer, they have no flags, advice or written pages.
std::vector<Mapping> read_mappings(pid_t process, bool details);

} // namespace covey
