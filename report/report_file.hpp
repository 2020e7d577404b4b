#pragma once

#include <optional>
#include <string>

#include "cli/arguments.hpp"

namespace covey {

/// Where a report is to go.
class ReportFile {
public:
  /// From --report, if it is given. Throws `InputError` now if the file cannot be written later.
  static std::optional<ReportFile> from(const Arguments& arguments);

  explicit ReportFile(std::string path);

  const std::string& path() const { return path_; }

  /// Throws `RunError`.
  void write(const std::string& page) const;

private:
  std::string path_;
};

} // namespace covey
