#pragma once

#include <cstring>
#include <string>

#include "util/errors.hpp"

/// For MPI ranks. All run the same release, so values go as they are in memory.
namespace covey {

template <class... Plain>
void pack(std::string& bytes, const Plain&... values) {
  (bytes.append(reinterpret_cast<const char*>(&values), sizeof values), ...);
}

/// Throws `RunError` if the bytes are too few.
template <class Plain>
Plain unpack(std::string_view& bytes) {
  Plain value;
  if (bytes.size() < sizeof value) {
    throw RunError("an MPI rank sent something else than was due; give all the same command");
  }
  std::memcpy(&value, bytes.data(), sizeof value);
  bytes.remove_prefix(sizeof value);
  return value;
}

} // namespace covey
