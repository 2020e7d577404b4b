#pragma once

#include <optional>
#include <string>

#include <string>

namespace covey {

/// Where a report is to go.
class ReportFile {
public:
  /// Throws `InputError` now if the file cannot be written later.
  explicit ReportFile(std::string path);

  const std::string& path() const { return path_; }

  /// Throws `RunError`.
  void write(const std::string& page) const;

private:
  std::string path_;
};

} // namespace covey
