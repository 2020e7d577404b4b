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

  /// python/covey_engine/engine.py has the same numbers.
  enum class Told : std::uint8_t {
    note,
    warning,
    error,
    broken_runs, ///< Some runs of a sweep have broken, and the others count.
    progress,    ///< The latest line of it.
  };

  std::function<void(Told, std::string_view text)> tell;
  std::function<bool()> is_interrupted;

  std::string output; ///< What would have gone to standard output.
};

/// Null at the command line.
inline Caller* caller = nullptr;

} // namespace covey
