#include "robot/init/overlays.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include <fcntl.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#include "robot/init/system.hpp"
#include "robot/init/user_namespace.hpp"

namespace covey {
namespace {

namespace fs = std::filesystem;

/// They hold no files, or would be mounted by a look at them.
constexpr std::array<std::string_view, 11> kernel_types{
    "autofs", "binfmt_misc", "cgroup", "cgroup2",    "devpts", "devtmpfs",
    "mqueue", "nsfs",        "proc",   "rpc_pipefs", "sysfs"};

/// An overlay refuses them, and they cannot hold a socket.
constexpr std::array<std::string_view, 4> socketless_types{"exfat", "iso9660", "msdos", "vfat"};

} // namespace

bool Overlays::has_mounts_below(const Path& folder) const {
  const auto next = mounts_.upper_bound(folder);
  return next != mounts_.end() && is_within(next->first, folder);
}

std::vector<Path> Overlays::parts_below(const Path& folder) const {
  std::set<Path> all = layout_.writable;
  for (const auto& [mount_point, type] : mounts_) {
    all.insert(mount_point);
  }
  all.insert(layout_.left_out.begin(), layout_.left_out.end());
  std::vector<Path> nearest;
  for (const Path& path : all) {
    if (path != folder && is_within(path, folder) &&
        (nearest.empty() || !is_within(path, nearest.back()))) {
      nearest.push_back(path);
    }
  }
  return nearest;
}

std::vector<Path> Overlays::show_read_only() {
  put_off_.emplace();
  show("/");
  return *std::exchange(put_off_, std::nullopt);
}

void Overlays::show(const Path& folder, bool writable) {
  const bool starts_writable = !writable && layout_.writable.contains(folder);
  if (starts_writable && put_off_) {
    put_off_->push_back(folder);
    return;
  }
  writable = writable || starts_writable;
  // In a user namespace an overlay may not reveal what a mount hides.
  if (layout_.in_user_namespace && has_mounts_below(folder)) {
    if (starts_writable) {
      mount_again(make_layer(folder), target_of(folder));
    }
    show_each_entry(folder, writable);
  } else if (mount_overlay(folder, writable)) {
    for (const Path& part : parts_below(folder)) {
      show_entry(part, writable);
    }
  }
}

void Overlays::show_each_entry(const Path& folder, bool writable) {
  std::error_code unreadable;
  std::set<Path> entries{fs::directory_iterator{folder, unreadable}, {}};
  if (layout_.needed != folder && is_within(layout_.needed, folder)) {
    entries.insert(folder / *layout_.needed.lexically_relative(folder).begin());
  }
  for (const Path& entry : entries) {
    if (!is_regular_file(target_of(entry), unreadable)) { // Or the layer has its own.
      show_entry(entry, writable);
    }
  }
}

void Overlays::show_entry(const Path& entry, bool writable) {
  const Path target = target_of(entry);
  const auto mounted = mounts_.find(entry);
  if (layout_.left_out.contains(entry) ||
      (mounted != mounts_.end() && std::ranges::count(kernel_types, mounted->second) > 0 &&
       !is_within(layout_.needed, entry))) {
    mkdir(target.c_str(), 0755);
    return;
  }
  std::error_code gone;
  const fs::file_status status = symlink_status(entry, gone);
  if (is_symlink(status)) {
    copy_symlink(entry, target, gone);
  } else if (is_directory(status)) {
    mkdir(target.c_str(), 0755);
    show(entry, writable);
  } else if (is_regular_file(status)) {
    try {
      mount_again(entry, target);
    } catch (const RunError&) { // It has just been removed.
      unlink(target.c_str());
      return;
    }
    make_read_only(target);
  }
}

Path Overlays::make_layer(const Path& folder) {
  Path layer = layout_.layers / std::to_string(++layers_made_);
  must(mkdir(layer.c_str(), 0755) == 0 || errno == EEXIST ? 0 : -1, "make a folder");
  if (struct stat shown{}; stat(folder.c_str(), &shown) == 0) {
    chmod(layer.c_str(), shown.st_mode);
    if (!layout_.in_user_namespace) {
      must(chown(layer.c_str(), shown.st_uid, shown.st_gid), "keep the owner of a folder");
    }
  }
  layout_.fill_layer(folder, layer);
  return layer;
}

bool Overlays::mount_overlay(const Path& folder, bool writable) {
  // By descriptor, since a name may have a comma or a colon.
  const Descriptor lower{open(folder.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC)};
  if (lower.get() < 0) {
    return false;
  }
  std::string options = fmt::format("lowerdir=/proc/self/fd/{}", lower.get());
  if (writable) {
    const std::string layer = make_layer(folder);
    mkdir((layer + ".work").c_str(), 0700);
    options += fmt::format(",upperdir={0},workdir={0}.work", layer);
  } else {
    options += ":" + layout_.empty.string();
  }
  options += layout_.in_user_namespace ? ",userxattr,index=off" : "";
  const Path target = target_of(folder);
  if (mount("overlay", target.c_str(), "overlay",
            MS_NODEV | (layout_.in_user_namespace ? MS_NOSUID : 0), options.c_str()) == 0) {
    return true;
  }
  const auto mounted = mounts_.find(folder);
  if (mounted != mounts_.end() && std::ranges::count(socketless_types, mounted->second) > 0) {
    mount_again(folder, target);
    make_read_only(target);
    return true;
  }
  if (is_within("/usr", folder) || is_within(layout_.needed, folder)) {
    must(-1, "mount an overlay of " + folder.string(), namespace_remedy());
  }
  return false;
}

} // namespace covey
