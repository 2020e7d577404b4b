#pragma once

#include <string>
#include <vector>

#include "robot/tracer/open_file.hpp"

namespace covey {

/// The files that programs have mapped for writing. No call shows what they put there, so a
/// snapshot has their contents. All throws `RunError`.
class SharedFiles {
public:
  /// For a file that has just been mapped as shared.
  void note(const OpenFile& file);
  bool holds(const OpenFile& file) const;

  void save(std::string& bytes) const;
  /// The same files must have been noted, in the same order.
  void restore(std::string_view& bytes) const;

private:
  std::vector<std::pair<FileId, Descriptor>> files_;
};

} // namespace covey
