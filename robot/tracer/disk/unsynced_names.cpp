#include "robot/tracer/disk/unsynced_names.hpp"

#include "images/layout.hpp"
#include "robot/init/system.hpp"
#include <algorithm>
#include <fcntl.h>
#include <filesystem>
#include <ranges>
#include <set>
#include <unistd.h>

namespace covey {
namespace {

using NameChange = UnsyncedNames::Change;

FileId id_of_open(const Descriptor& file) { return id_of(facts_of(file)); }

/// Adds a folder, and all above it.
void add_way_to(const Descriptor& folder, std::set<FileId>& ids) {
  for (Descriptor above = reopen(folder, O_PATH);
       above.get() >= 0 && !ids.contains(id_of_open(above));) {
    ids.insert(id_of_open(above));
    above = Descriptor{openat(above.get(), "..", O_PATH | O_CLOEXEC)};
  }
}

bool touches(const NameChange& change, const Entry& entry) {
  return change.entry == entry || change.old_entry == entry;
}

/// A file that has lost its last name cannot get another, so this makes a copy.
void bring_back(const Descriptor& handle, const Entry& entry) {
  const std::filesystem::path path = path_by(*entry.folder) / entry.name;
  const struct stat facts = facts_of(handle);
  if (linkat(AT_FDCWD, path_by(handle).c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) == 0) {
    return;
  }
  if (S_ISDIR(facts.st_mode)) {
    mkdir(path.c_str(), facts.st_mode);
  } else if (std::string target(PATH_MAX, '\0'); S_ISLNK(facts.st_mode)) {
    must(readlinkat(handle.get(), "", target.data(), target.size()), "apply a power cut to a link");
    must(symlink(target.c_str(), path.c_str()), "apply a power cut to a link");
  } else if (mknod(path.c_str(), facts.st_mode, 0) == 0 && S_ISREG(facts.st_mode)) {
    write_range(reopen(entry.open_handle(), O_WRONLY), 0, read_range(handle, 0, size_of(handle)));
  }
}

std::string undo(const NameChange& change, Chance& chance, bool loses_all) {
  const Entry& entry = change.entry;
  if (!change.old_entry) {
    std::error_code gone;
    std::filesystem::remove_all(path_by(*entry.folder) / entry.name, gone);
    return fmt::format("{} is gone, as its folder was not synced", entry.name);
  }
  const Entry& old = *change.old_entry;
  renameat2(entry.folder->get(), entry.name.c_str(), old.folder->get(), old.name.c_str(),
            change.is_exchange ? RENAME_EXCHANGE : 0);
  if (change.replaced) {
    change.replaced->lose(chance, loses_all);
    bring_back(change.replaced->handle(), entry);
  }
  return fmt::format("{} was not renamed to {}, as its folder was not synced", old.name,
                     entry.name);
}

} // namespace

std::optional<Entry> Entry::at(std::string path) {
  path.erase(path.find_last_not_of('/') + 1);
  const std::size_t name = path.rfind('/') + 1;
  Descriptor folder{open(path.substr(0, name).c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC)};
  if (folder.get() < 0) {
    return std::nullopt;
  }
  const FileId id = id_of_open(folder);
  return Entry{std::make_shared<const Descriptor>(std::move(folder)), id, path.substr(name)};
}

std::optional<struct stat> Entry::look() const {
  struct stat facts {};
  return fstatat(folder->get(), name.c_str(), &facts, AT_SYMLINK_NOFOLLOW) == 0
             ? std::optional{facts}
             : std::nullopt;
}

Descriptor Entry::open_handle() const {
  return Descriptor{openat(folder->get(), name.c_str(), O_PATH | O_NOFOLLOW | O_CLOEXEC)};
}

template <class IsSure>
void UnsyncedNames::make_sure(IsSure is_sure) {
  std::vector<Entry> entries;
  std::set<FileId> folders;
  std::set<FileId> renamed;
  for (std::size_t index = changes_.size(); index-- > 0;) {
    const Change& change = changes_[index];
    const bool is_needed =
        (!change.old_entry && folders.contains(change.file)) ||
        renamed.contains(change.entry.folder_id) ||
        std::ranges::any_of(entries, [&](const Entry& entry) { return touches(change, entry); });
    if (is_sure(index, change) || is_needed) {
      entries.insert(entries.end(), {change.entry, change.old_entry.value_or(change.entry)});
      add_way_to(*change.entry.folder, folders);
      if (change.old_entry) {
        renamed.insert(change.file);
      }
      changes_.erase(changes_.begin() + static_cast<std::ptrdiff_t>(index));
    }
  }
}

// Each change holds descriptors, and a replaced file keeps its room on the disk.
void UnsyncedNames::add(Change change) {
  constexpr std::size_t most_changes = 128;
  constexpr std::uint64_t most_replaced_bytes = 16 << 20;
  changes_.push_back(std::move(change));
  std::uint64_t replaced_bytes = 0;
  std::size_t oldest = changes_.size() - 1; // That stays.
  for (; oldest > 0 && changes_.size() - oldest < most_changes &&
         replaced_bytes < most_replaced_bytes;
       --oldest) {
    replaced_bytes += changes_[oldest].replaced ? size_of(changes_[oldest].replaced->handle()) : 0;
  }
  make_sure([&](std::size_t index, const Change&) { return index < oldest; });
}

void UnsyncedNames::note_removal(const Entry& entry) {
  make_sure([&](std::size_t, const Change& change) { return touches(change, entry); });
}

void UnsyncedNames::sync(const Descriptor& folder) {
  const FileId id = id_of_open(folder);
  std::set<FileId> way;
  add_way_to(folder, way);
  make_sure([&](std::size_t, const Change& change) {
    return change.entry.folder_id == id ||
           (change.old_entry ? change.old_entry->folder_id == id : way.contains(change.file));
  });
}

std::vector<std::string> UnsyncedNames::lose(Chance& chance, bool loses_all) {
  const std::uint64_t way = chance.word() % 4;
  const std::size_t in_order = way < 2 ? changes_.size() : chance.word() % (changes_.size() + 1);
  make_sure([&](std::size_t index, const Change&) {
    return !loses_all && (way == 3 ? chance.word() % 2 == 0 : index < in_order);
  });
  std::vector<std::string> losses;
  for (const Change& change : std::views::reverse(changes_)) {
    losses.push_back(undo(change, chance, loses_all));
  }
  changes_.clear();
  return losses;
}

} // namespace covey
