#pragma once

#include <optional>
#include <string>

#include "robot/tracer/open_file.hpp"

namespace covey {

class Guest;

/// What every robot is told that it has.
inline constexpr std::uint64_t guest_memory_bytes = 8ULL << 30U;

/// The files of /proc and /sys that would tell real time, chance, or the host's size and load.
class KernelFiles {
public:
  explicit KernelFiles(std::string boot_id);

  /// What a file holds in virtual time, for a read from that offset. None where the kernel's own
  /// text will do. It marks the run for a file that shows the host at work.
  const std::optional<std::string>& text_of(Guest& guest, const OpenFile& file, off_t start);

  /// For a write to one of them. True if the tracer has taken it in the kernel's place.
  static bool take_write(Guest& guest, const std::string& path, std::string text);

  bool holds(const OpenFile& file) const {
    return file.id.first == proc_device_ || file.id.first == sys_device_;
  }

private:
  std::string boot_id_;
  dev_t proc_device_;
  dev_t sys_device_;
  FileId last_file_; ///< A file that is read in pieces must not change between them.
  std::optional<std::string> last_text_;
};

} // namespace covey
