#pragma once

#include <functional>
#include <optional>
#include <set>
#include <vector>

#include "robot/init/mounts.hpp"

namespace covey {

/// Shows this machine's files under a new root, through overlays. A bind mount would not do: a Unix
/// socket or a pipe can be reached through one, even if that is read-only.
class Overlays {
public:
  struct Layout {
    Path root;
    Path layers;             ///< Where all that is written goes.
    Path empty;              ///< A folder with nothing in it.
    std::set<Path> writable; ///< With all below them.
    std::set<Path> left_out; ///< These become empty folders.
    Path needed;             ///< A folder to look for, even where its parents cannot be listed.
    bool in_user_namespace = true;

    /// May put files into the layer of a writable folder, which then hide the machine's.
    std::function<void(const Path& folder, const Path& layer)> fill_layer;
  };

  Overlays(Layout layout, MountTable mounts)
      : layout_(std::move(layout)), mounts_(std::move(mounts)) {}

  /// Shows a folder and all below it, at a place that exists under the root. Throws `RunError`.
  void show(const Path& folder, bool writable = false);

  /// Shows all that takes no layer, and returns the folders that are left for `show`.
  std::vector<Path> show_read_only();

private:
  /// The nearest mount points and writable folders below `folder`.
  std::vector<Path> parts_below(const Path& folder) const;
  bool has_mounts_below(const Path& folder) const;

  void show_entry(const Path& entry, bool writable);
  void show_each_entry(const Path& folder, bool writable);
  bool mount_overlay(const Path& folder, bool writable);
  Path make_layer(const Path& folder);
  Path target_of(const Path& path) const { return layout_.root / path.relative_path(); }

  Layout layout_;
  MountTable mounts_;
  std::optional<std::vector<Path>> put_off_; ///< During `show_read_only`.
  int layers_made_ = 0;
};

} // namespace covey
