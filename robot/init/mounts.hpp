#pragma once

#include <filesystem>
#include <map>
#include <string>

namespace covey {

using Path = std::filesystem::path;

/// The type of the topmost file system at each mount point.
using MountTable = std::map<Path, std::string>;

/// These throw `RunError`.

MountTable read_mount_table();

/// Mounts a new file system, on a folder that is made if it is missing.
void mount_new(const char* type, const Path& folder, unsigned long flags,
               const std::string& options = {});

/// Mounts a file or a folder at a second place, which is made if it is missing.
void mount_again(const Path& source, const Path& target);

void make_read_only(const Path& mount_point, bool with_mounts_below = false);

/// Whether `path` is `folder`, or lies below it.
bool is_within(const Path& path, const Path& folder);

} // namespace covey
