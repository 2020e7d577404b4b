#pragma once

#include <vector>

#include "robot/init/mounts.hpp"
#include "util/descriptors.hpp"

namespace covey {

/// Tells whether anything has been written below a folder since this was made.
class LayerMarks {
public:
  explicit LayerMarks(const Path& folder);
  bool has_changed() const;

private:
  /// Any change to a file or to a folder's names sets its `ctime`.
  std::pair<time_t, long> mark_of(const std::string& name) const;

  Descriptor folder_;
  std::vector<std::pair<std::string, std::pair<time_t, long>>> marks_;
};

} // namespace covey
