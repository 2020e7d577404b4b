#include "robot/tracer/disk/huge_pages.hpp"

#include <fcntl.h>
#include <sys/mount.h>
#include <sys/vfs.h>

#include "robot/contract.hpp"
#include "robot/init/system.hpp"

namespace covey {
namespace {

bool set_huge_pages_of_disk(const char* when) {
  const Descriptor settings{fspick(AT_FDCWD, disk_folder.data(), FSPICK_CLOEXEC)};
  return fsconfig(settings.get(), FSCONFIG_SET_STRING, "huge", when, 0) == 0 &&
         fsconfig(settings.get(), FSCONFIG_CMD_RECONFIGURE, nullptr, nullptr, 0) == 0;
}

} // namespace

// The disk has them only for the moment, since otherwise each small file would take one.
void reserve_huge_pages(const OpenFile& file, std::uint64_t offset, std::uint64_t size) {
  struct stat disk {};
  struct statfs room {};
  if (size < 2 * huge_page_bytes || stat(disk_folder.data(), &disk) != 0 ||
      disk.st_dev != file.id.first || fstatfs(file.get(), &room) != 0 ||
      size + huge_page_bytes > room.f_bavail * static_cast<std::uint64_t>(room.f_bsize) ||
      static_cast<off_t>(size) < 0 || !set_huge_pages_of_disk("always")) {
    return;
  }
  const std::uint64_t first = (offset + huge_page_bytes - 1) / huge_page_bytes * huge_page_bytes;
  const std::uint64_t end = (offset + size) / huge_page_bytes * huge_page_bytes;
  fallocate(file.get(), FALLOC_FL_KEEP_SIZE, static_cast<off_t>(first),
            static_cast<off_t>(end - first));
  must(set_huge_pages_of_disk("never") ? 0 : -1, "reserve room on its disk");
}

} // namespace covey
