#pragma once

#include <cstring>
#include <string>
#include <utility>
#include <vector>

#include "util/errors.hpp"

/// For MPI ranks and snapshots. Both ends run the same release, so values go as they are in memory.
namespace covey {

template <class... Plain>
void pack(std::string& bytes, const Plain&... values) {
  (bytes.append(reinterpret_cast<const char*>(&values), sizeof values), ...);
}

/// Takes the first `size` off. Throws `RunError` if the bytes are too few.
inline std::string_view take_bytes(std::string_view& bytes, std::size_t size) {
  if (bytes.size() < size) {
    throw RunError("one of Covey's processes sent something else than was due; give all MPI "
                   "ranks the same command");
  }
  return std::exchange(bytes, bytes.substr(size)).substr(0, size);
}

template <class Plain>
Plain unpack(std::string_view& bytes) {
  Plain value;
  std::memcpy(static_cast<void*>(&value), take_bytes(bytes, sizeof value).data(), sizeof value);
  return value;
}

inline void pack_text(std::string& bytes, std::string_view text) {
  pack(bytes, static_cast<std::uint32_t>(text.size()));
  bytes += text;
}

inline std::string_view unpack_text(std::string_view& bytes) {
  return take_bytes(bytes, unpack<std::uint32_t>(bytes));
}

template <class Plain>
void pack_list(std::string& bytes, const std::vector<Plain>& list) {
  pack_text(bytes, {reinterpret_cast<const char*>(list.data()), list.size() * sizeof(Plain)});
}

template <class Plain>
std::vector<Plain> unpack_list(std::string_view& bytes) {
  const std::string_view all = unpack_text(bytes);
  std::vector<Plain> list(all.size() / sizeof(Plain));
  all.copy(reinterpret_cast<char*>(list.data()), list.size() * sizeof(Plain));
  return list;
}

} // namespace covey
