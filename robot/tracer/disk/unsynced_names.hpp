#pragma once

#include "robot/tracer/disk/unsynced_file.hpp"
#include "robot/tracer/open_file.hpp"
#include <memory>
#include <optional>
#include <string>
#include <sys/stat.h>
#include <vector>

namespace covey {

/// A place in a folder, whether or not it holds anything.
struct Entry {
  std::shared_ptr<const Descriptor> folder;
  FileId folder_id;
  std::string name;

  /// None if the folder is missing.
  static std::optional<Entry> at(std::string path);

  /// What it holds now.
  std::optional<struct stat> look() const;
  Descriptor open_handle() const;
  bool operator==(const Entry& other) const {
    return folder_id == other.folder_id && name == other.name;
  }
};

/// The new names and the renames on a disk whose folders have not been synced since.
///
/// Removing a name is sure at once. Syncing a folder also makes sure that it, and those above it,
/// were made, and a folder whose rename is sure has the names that it had then. Linux's file
/// systems with a journal keep both, and programs such as etcd count on them.
class UnsyncedNames {
public:
  struct Change {
    Entry entry;
    std::optional<Entry> old_entry; ///< Of a rename.
    bool is_exchange = false;
    std::shared_ptr<UnsyncedFile> replaced; ///< What `entry` held before, if anything.
    FileId file;                            ///< What it holds now.
  };

  void add(Change change);
  void note_removal(const Entry& entry);
  void sync(const Descriptor& folder);
  void sync_all() { changes_.clear(); }

  /// Takes changes back: all of them, or a drawn part. Returns a sentence for each.
  std::vector<std::string> lose(Chance& chance, bool loses_all);

private:
  /// Forgets the changes that are `is_sure`, and the earlier ones that those rest on.
  template <class IsSure>
  void make_sure(IsSure is_sure);

  std::vector<Change> changes_;
};

} // namespace covey
