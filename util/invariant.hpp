#pragma once

#include <source_location>
#include <string>

#include "util/errors.hpp"

namespace covey {

[[noreturn, gnu::cold, gnu::noinline]] inline void fail_invariant(const char* what,
                                                                  std::source_location place) {
  const std::string file = place.file_name();
  throw RunError("has met a bug in Covey, which expects that " + std::string{what} + " (" +
                 file.substr(file.rfind('/') + 1) + ":" + std::to_string(place.line()) +
                 "); please report it");
}

/// An assertion that stays in every build. It ends the run, since going on could give a wrong one.
inline void invariant(bool holds, const char* what,
                      std::source_location place = std::source_location::current()) {
  if (!holds) [[unlikely]] {
    fail_invariant(what, place);
  }
}

} // namespace covey
