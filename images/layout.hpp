#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

#include <fcntl.h>
#include <linux/openat2.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "util/descriptors.hpp"

namespace covey {

/// An unpacked image is a folder with these three. A change to them needs another `cache_version`.
inline constexpr int cache_version = 1;
inline constexpr const char* image_root = "root";
inline constexpr const char* image_config = "config.json";

/// All files under the root belong to one user, and none sets a user or a group. This one has a
/// record for each that is otherwise in the image, sorted by path: the user and the group in 8
/// hexadecimal digits each, the bits S_ISUID and S_ISGID in 4, the path, and a null byte.
inline constexpr const char* image_owners = "owners";
inline constexpr std::size_t owner_digits = 20;

/// The host's user who is a robot's root, when root runs Covey. Debian gives this number to no one.
inline constexpr unsigned spare_id = 65'533;

/// Opens a path as if `root` were the root folder, so that no link or ".." leads out of it.
inline Descriptor open_in_root(const Descriptor& root, const std::string& path, int flags) {
  const open_how how{.flags = static_cast<std::uint64_t>(flags | O_CLOEXEC),
                     .resolve = RESOLVE_IN_ROOT | RESOLVE_NO_MAGICLINKS};
  long opened = 0;
  do { // Any rename or mount on the machine makes it give up on a "..".
    opened = syscall(SYS_openat2, root.get(), path.empty() ? "/" : path.c_str(), &how, sizeof how);
  } while (opened < 0 && errno == EAGAIN);
  return Descriptor{static_cast<int>(opened)};
}

/// A path that leads to what the descriptor stands for.
inline std::filesystem::path path_by(const Descriptor& file) {
  return "/proc/self/fd/" + std::to_string(file.get());
}

/// Removes a file or a whole folder, whatever its modes.
inline void remove_tree(const std::filesystem::path& path) {
  namespace fs = std::filesystem;
  if (fs::is_directory(fs::symlink_status(path))) {
    fs::permissions(path, fs::perms::owner_all, fs::perm_options::add);
    for (const fs::directory_entry& entry : fs::directory_iterator{path}) {
      remove_tree(entry.path());
    }
  }
  fs::remove(path);
}

} // namespace covey
