#pragma once

#include <filesystem>

#include <fcntl.h>

#include "robot/contract.hpp"
#include "robot/tracer/disk/unsynced_file.hpp"

namespace covey {

/// Tells whether a life has found its disk empty, and left it so. The next life then owes it
/// nothing.
class DiskUse {
public:
  /// The volumes of images lie elsewhere on the disk, so theirs counts as used.
  explicit DiskUse(bool has_images) {
    if (std::error_code error; !has_images && std::filesystem::is_empty(disk_folder, error)) {
      folder_.reset(open(disk_folder.data(), O_PATH | O_CLOEXEC));
      at_first_ = marks();
    }
  }

  bool is_unused() {
    if (folder_.get() >= 0 && marks() != at_first_) {
      folder_.reset();
    }
    return folder_.get() >= 0;
  }

private:
  using Marks = std::tuple<off_t, mode_t, time_t, long>;

  Marks marks() const {
    const struct stat facts = facts_of(folder_);
    return {facts.st_size, facts.st_mode, facts.st_ctim.tv_sec, facts.st_ctim.tv_nsec};
  }

  Descriptor folder_;
  Marks at_first_;
};

} // namespace covey
