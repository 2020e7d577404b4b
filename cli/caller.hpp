#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace covey {

/// Takes the terminal's place for a program that calls a command as a function, as the Python
/// driver does.
struct Caller {
  /// In place of the file that the command names.
  std::optional<std::string> scenario;

  /// Gets a "note", a "warning", an "error", or the latest line of "progress".
  std::function<void(std::string_view kind, std::string_view text)> tell;
  std::function<bool()> is_interrupted;

  std::string output; ///< What would have gone to standard output.
};

/// Null at the command line.
inline Caller* caller = nullptr;

} // namespace covey
