#include "robot/init/mounts.hpp"

#include <fcntl.h>
#include <mntent.h>
#include <sys/mount.h>
#include <sys/stat.h>

#include "robot/init/system.hpp"
#include "robot/init/user_namespace.hpp"

namespace covey {

MountTable read_mount_table() {
  FILE* file = setmntent("/proc/self/mounts", "re");
  must(file == nullptr ? -1 : 0, "read /proc/self/mounts");
  MountTable table;
  while (const mntent* entry = getmntent(file)) {
    table[entry->mnt_dir] = entry->mnt_type;
  }
  endmntent(file);
  return table;
}

void mount_new(const char* type, const Path& folder, unsigned long flags,
               const std::string& options) {
  mkdir(folder.c_str(), 0755);
  if (mount(type, folder.c_str(), type, flags, options.c_str()) != 0) {
    must(-1, fmt::format("mount a {}", type), namespace_remedy());
  }
}

void mount_again(const Path& source, const Path& target) {
  std::error_code ignored;
  is_directory(source, ignored) ? mkdir(target.c_str(), 0755) : mknod(target.c_str(), S_IFREG, 0);
  must(mount(source.c_str(), target.c_str(), nullptr, MS_BIND, nullptr),
       "mount " + source.string());
}

void make_read_only(const Path& mount_point, bool with_mounts_below) {
  mount_attr change{.attr_set = MOUNT_ATTR_RDONLY};
  if (mount_setattr(AT_FDCWD, mount_point.c_str(), with_mounts_below ? AT_RECURSIVE : 0, &change,
                    sizeof change) != 0) {
    must(-1, "make a mount read-only", namespace_remedy());
  }
}

bool is_within(const Path& path, const Path& folder) {
  const std::string& start = folder.native();
  return path.native().starts_with(start) &&
         (start == "/" || path.native().size() == start.size() ||
          path.native()[start.size()] == '/');
}

} // namespace covey
