#pragma once

#include <csignal>
#include <cstring>
#include <string>

#include <fmt/core.h>

namespace covey {

/// How a child has ended.
struct ChildEnd {
  bool exited = false;
  int number = 0; ///< Its exit status, or else the signal.

  /// Whether it raised the signal itself, as with a bad pointer or a failed assertion.
  bool crashed() const {
    return !exited && (number == SIGSEGV || number == SIGABRT || number == SIGBUS ||
                       number == SIGFPE || number == SIGILL || number == SIGTRAP);
  }

  /// As in "exited with status 1".
  std::string text() const {
    return exited ? fmt::format("exited with status {}", number)
                  : fmt::format("was killed by signal {} ({})", number, strsignal(number));
  }
};

} // namespace covey
