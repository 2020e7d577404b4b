#include "robot/tracer/image_files.hpp"

#include <sys/mman.h>
#include <sys/stat.h>

#include "images/layout.hpp"
#include "robot/init/system.hpp"

namespace covey {
namespace {

/// A binary search among records of any length.
std::string_view find_record(std::string_view table, std::string_view path) {
  while (!table.empty()) {
    const std::size_t start =
        table.size() / 2 == 0 ? 0 : table.rfind('\0', table.size() / 2 - 1) + 1;
    const std::string_view record = table.substr(start, table.find('\0', start) - start);
    const int order = record.substr(owner_digits).compare(path);
    if (order == 0) {
      return record;
    }
    table = order > 0 ? table.substr(0, start) : table.substr(start + record.size() + 1);
  }
  return {};
}

std::string folder_of(std::string path) {
  path.erase(path.find_last_not_of('/') + 1);
  return path.substr(0, path.rfind('/') + 1) + ".";
}

} // namespace

ImageFiles::ImageFiles(const std::vector<ServiceFiles>& services) : services_(services) {
  for (const ServiceFiles& service : services) {
    const auto size = static_cast<std::size_t>(lseek(service.owners.get(), 0, SEEK_END));
    const void* bytes =
        size == 0 ? "" : mmap(nullptr, size, PROT_READ, MAP_PRIVATE, service.owners.get(), 0);
    must(bytes == MAP_FAILED ? -1 : 0, "read the owners of its image's files");
    tables_.emplace_back(static_cast<const char*>(bytes), size);
  }
}

std::string ImageFiles::locate(const Thread& thread, int folder, const std::string& path,
                               bool follows_link) {
  std::error_code gone;
  std::string start =
      path.starts_with('/') ? "" : read_symlink(Path{thread.path_in(folder, "")}, gone).string();
  if (path.empty()) {
    return start;
  }
  const Descriptor file = open_in_root(thread.open_root(), start + "/" + path,
                                       O_PATH | (follows_link ? 0 : O_NOFOLLOW));
  return file.get() < 0 ? "" : read_symlink(path_by(file), gone).string();
}

std::optional<ImageFiles::Owner> ImageFiles::owner_in_image(std::size_t service,
                                                            const std::string& file) const {
  if (const std::string_view record = find_record(tables_.at(service), file); !record.empty()) {
    const auto number = [&](std::size_t at, std::size_t digits) {
      return static_cast<std::uint32_t>(
          std::stoul(std::string{record.substr(at, digits)}, nullptr, 16));
    };
    return Owner{number(0, 8), number(8, 8), number(16, 4)};
  }
  return open_in_root(services_[service].image, file, O_PATH | O_NOFOLLOW).get() >= 0
             ? std::optional{Owner{}}
             : std::nullopt;
}

ImageFiles::Owner ImageFiles::owner_of(const Thread& thread, const std::string& file) const {
  const Owner asker{thread.identity.user(), thread.identity.group()};
  if (const auto found = changed_.find({thread.service, file}); found != changed_.end()) {
    return found->second;
  }
  const bool is_in_volume =
      std::ranges::any_of(services_.at(thread.service).volumes,
                          [&](const Path& volume) { return is_within(file, volume); });
  if (!file.starts_with('/') ||
      (is_in_volume && !is_within(file, "/sys") && !is_within(file, "/proc/sys"))) {
    return asker;
  }
  return is_in_volume ? Owner{} : owner_in_image(thread.service, file).value_or(asker);
}

void ImageFiles::set_owner(const Thread& thread, const std::string& file, Owner owner) {
  if (file.starts_with('/')) {
    changed_[{thread.service, file}] = owner;
  }
}

void ImageFiles::note_name(const Thread& thread, int folder, const std::string& path) {
  if (const std::string file = locate(thread, folder, path, false); !file.empty()) {
    set_owner(thread, file, {thread.identity.user(), thread.identity.group()});
  } else {
    changed_.erase({thread.service,
                    Path{locate(thread, folder, folder_of(path), true)} / Path{path}.filename()});
  }
}

bool ImageFiles::permits(const Thread& thread, int folder, const std::string& path,
                         int rights) const {
  const Identity& who = thread.identity;
  const std::string file = who.user() == 0 ? "" : locate(thread, folder, path, true);
  struct stat facts {};
  if (!file.starts_with('/') ||
      fstatat(thread.open_root().get(), ("." + file).c_str(), &facts, 0) != 0) {
    return true;
  }
  const Owner owner = owner_of(thread, file);
  const bool is_in_group =
      owner.group == who.group() || std::ranges::count(who.memberships, owner.group) > 0;
  const auto granted = static_cast<int>(facts.st_mode >> (owner.user == who.user() ? 6U
                                                          : is_in_group            ? 3U
                                                                                   : 0U));
  return (granted & rights) == rights;
}

bool ImageFiles::permits_name(const Thread& thread, int folder, const std::string& path) const {
  return permits(thread, folder, folder_of(path), W_OK | X_OK);
}

} // namespace covey
