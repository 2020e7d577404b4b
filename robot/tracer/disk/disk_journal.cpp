#include "robot/tracer/disk/disk_journal.hpp"

#include "images/layout.hpp"
#include "robot/contract.hpp"
#include "robot/init/system.hpp"
#include "robot/tracer/calls/transfer.hpp"
#include <algorithm>
#include <fcntl.h>
#include <filesystem>
#include <linux/falloc.h>
#include <ranges>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

namespace covey {
namespace {

constexpr std::uint64_t to_the_end = std::uint64_t{1} << 62U;

std::uint64_t mount_of(int descriptor) {
  struct statx facts {};
  return statx(descriptor, "", AT_EMPTY_PATH, STATX_MNT_ID, &facts) == 0 ? facts.stx_mnt_id : 0;
}

std::shared_ptr<const Descriptor> handle_at(const std::string& path) {
  return std::make_shared<const Descriptor>(open(path.c_str(), O_PATH | O_CLOEXEC));
}

std::string file_name_of(const Descriptor& handle) {
  std::error_code gone;
  return std::filesystem::read_symlink(path_by(handle), gone).filename();
}

} // namespace

bool DiskJournal::is_on_disk(const Thread& thread, int descriptor) {
  if (!mounts_.contains(thread.service)) {
    std::set<std::uint64_t>& mounts = mounts_[thread.service];
    const Descriptor root = thread.open_root();
    mounts.insert(mount_of(open_in_root(root, std::string{disk_folder}, O_PATH).get()));
    for (const pb::Volume& volume : plan_.services(static_cast<int>(thread.service)).volumes()) {
      if (volume.kind() == pb::Volume::NAMED || volume.kind() == pb::Volume::BOUND) {
        mounts.insert(mount_of(open_in_root(root, volume.target(), O_PATH).get()));
      }
    }
    mounts.erase(0);
  }
  return mounts_[thread.service].contains(mount_of(descriptor));
}

SharedFile DiskJournal::file_on_disk(const Thread& thread, int descriptor) {
  SharedFile file = guest_.descriptors.find(thread, descriptor);
  return file && file->kind == OpenFile::Kind::file && is_on_disk(thread, file->get()) ? file
                                                                                       : nullptr;
}

std::optional<Entry> DiskJournal::entry_on_disk(const Thread& thread, int folder, Address path) {
  const std::optional<Entry> entry = Entry::at(thread.path_at(folder, path));
  return entry && is_on_disk(thread, entry->folder->get()) ? entry : std::nullopt;
}

std::optional<DiskCall> DiskJournal::recognize(const Thread& thread, const Call& call) {
  switch (call.number) {
  case SYS_write:
  case SYS_writev:
  case SYS_pwrite64:
  case SYS_pwritev:
  case SYS_pwritev2: {
    const Transfer transfer{thread, call};
    const int flags = call.number == SYS_pwritev2 ? call.integer(5) : 0;
    return for_write(thread, call.integer(0), transfer.offset(), transfer.size(),
                     (flags & (RWF_SYNC | RWF_DSYNC)) != 0);
  }
  case SYS_sendfile:
    return for_write(thread, call.integer(0), std::nullopt, call[3]);
  case SYS_splice:
  case SYS_copy_file_range:
    return for_write(thread, call.integer(2), thread.read<off_t>(call[3]), call[4]);
  case SYS_ftruncate:
    return for_resize(thread, thread.path_in(call.integer(0), ""), call[1], to_the_end);
  case SYS_truncate:
    return for_resize(thread, thread.path_at(AT_FDCWD, call[0]), call[1], to_the_end);
  case SYS_fallocate:
    return for_resize(thread, thread.path_in(call.integer(0), ""), call[2],
                      (call.integer(1) & ~FALLOC_FL_KEEP_SIZE) == 0 ? 0 : call[3]);
  case SYS_open:
    return for_open(thread, AT_FDCWD, call[0], call.integer(1));
  case SYS_openat:
    return for_open(thread, call.integer(0), call[1], call.integer(2));
  case SYS_creat:
    return for_open(thread, AT_FDCWD, call[0], O_CREAT | O_TRUNC);
  case SYS_mkdir:
  case SYS_mknod:
    return for_new_name(thread, AT_FDCWD, call[0]);
  case SYS_mkdirat:
  case SYS_mknodat:
    return for_new_name(thread, call.integer(0), call[1]);
  case SYS_link:
  case SYS_symlink:
    return for_new_name(thread, AT_FDCWD, call[1]);
  case SYS_linkat:
    return for_new_name(thread, call.integer(2), call[3]);
  case SYS_symlinkat:
    return for_new_name(thread, call.integer(1), call[2]);
  case SYS_rename:
    return for_rename(thread, {AT_FDCWD, call[0]}, {AT_FDCWD, call[1]}, false);
  case SYS_renameat:
  case SYS_renameat2:
    return for_rename(thread, {call.integer(0), call[1]}, {call.integer(2), call[3]},
                      call.number == SYS_renameat2 && (call[4] & RENAME_EXCHANGE) != 0);
  case SYS_unlink:
  case SYS_rmdir:
    return for_removal(thread, AT_FDCWD, call[0]);
  case SYS_unlinkat:
    return for_removal(thread, call.integer(0), call[1]);
  case SYS_fsync:
  case SYS_fdatasync:
  case SYS_syncfs:
    return for_sync(thread, call.integer(0), call.number == SYS_syncfs);
  case SYS_sync:
    return DiskCall{"sync the disk", DiskCall::Sync{}};
  case SYS_mmap:
    note_mapping(thread, call);
    return std::nullopt;
  default:
    return std::nullopt;
  }
}

std::optional<DiskCall> DiskJournal::for_write(const Thread& thread, int descriptor,
                                               std::optional<off_t> offset, std::uint64_t length,
                                               bool syncs) {
  const SharedFile file = file_on_disk(thread, descriptor);
  const int flags = file ? fcntl(file->get(), F_GETFL) : O_RDONLY;
  if ((flags & O_ACCMODE) == O_RDONLY) {
    return std::nullopt;
  }
  const std::shared_ptr<const Descriptor> handle = handle_at(file->link());
  const std::uint64_t start =
      (flags & O_APPEND) != 0
          ? size_of(*handle)
          : static_cast<std::uint64_t>(offset.value_or(lseek(file->get(), 0, SEEK_CUR)));
  return DiskCall{"write " + file_name_of(*handle),
                  DiskCall::Write{handle, start, length, syncs || (flags & O_DSYNC) != 0}};
}

std::optional<DiskCall> DiskJournal::for_resize(const Thread& thread, const std::string& path,
                                                std::uint64_t offset, std::uint64_t length) {
  const std::shared_ptr<const Descriptor> handle = handle_at(path);
  if (!S_ISREG(facts_of(*handle).st_mode) || !is_on_disk(thread, handle->get())) {
    return std::nullopt;
  }
  const bool empties = offset == 0 && length == to_the_end;
  return DiskCall{(empties ? "empty " : "resize ") + file_name_of(*handle),
                  DiskCall::Write{handle, offset, length}};
}

std::optional<DiskCall> DiskJournal::for_open(const Thread& thread, int folder, Address path,
                                              int flags) {
  std::optional<DiskCall> call =
      (flags & O_CREAT) != 0 ? for_new_name(thread, folder, path) : std::nullopt;
  return call || (flags & O_TRUNC) == 0
             ? call
             : for_resize(thread, thread.path_at(folder, path), 0, to_the_end);
}

std::optional<DiskCall> DiskJournal::for_new_name(const Thread& thread, int folder, Address path) {
  const std::optional<Entry> entry = entry_on_disk(thread, folder, path);
  if (!entry || entry->look()) {
    return std::nullopt;
  }
  return DiskCall{"create " + entry->name, DiskCall::Name{{*entry}}};
}

std::optional<DiskCall> DiskJournal::for_rename(const Thread& thread, std::pair<int, Address> from,
                                                std::pair<int, Address> to, bool is_exchange) {
  const std::optional<Entry> old = entry_on_disk(thread, from.first, from.second);
  const std::optional<Entry> entry = entry_on_disk(thread, to.first, to.second);
  if (!old || !entry || !old->look()) {
    return std::nullopt;
  }
  const std::optional<struct stat> held = entry->look();
  return DiskCall{fmt::format("rename {} to {}", old->name, entry->name),
                  DiskCall::Name{{*entry, old, is_exchange},
                                 held ? std::optional{id_of(*held)} : std::nullopt}};
}

std::optional<DiskCall> DiskJournal::for_removal(const Thread& thread, int folder, Address path) {
  const std::optional<Entry> entry = entry_on_disk(thread, folder, path);
  if (!entry || !entry->look()) {
    return std::nullopt;
  }
  return DiskCall{"remove " + entry->name, DiskCall::Remove{*entry}};
}

std::optional<DiskCall> DiskJournal::for_sync(const Thread& thread, int descriptor, bool of_all) {
  const SharedFile file = file_on_disk(thread, descriptor);
  if (!file) {
    return std::nullopt;
  }
  const std::shared_ptr<const Descriptor> handle = handle_at(file->link());
  return of_all ? DiskCall{"sync the disk", DiskCall::Sync{}}
                : DiskCall{"sync " + file_name_of(*handle), DiskCall::Sync{handle}};
}

// No call shows what is written through the mapping, so taking anything back could undo that.
void DiskJournal::note_mapping(const Thread& thread, const Call& call) {
  const bool writes_file =
      (call[2] & PROT_WRITE) != 0 && (call[3] & (MAP_SHARED | MAP_ANONYMOUS)) == MAP_SHARED;
  if (const SharedFile file = writes_file ? file_on_disk(thread, call.integer(4)) : nullptr) {
    const std::shared_ptr<const Descriptor> handle = handle_at(file->link());
    sync(handle.get());
    mapped_.insert(file->id);
    guest_.add_caveat(fmt::format("mapped {} for writing, so a power cut keeps all of its contents",
                                  file_name_of(*handle)));
  }
}

std::shared_ptr<UnsyncedFile> DiskJournal::changes_of(const Descriptor& handle) {
  const FileId id = id_of(facts_of(handle));
  if (mapped_.contains(id)) {
    return nullptr;
  }
  const auto known = std::ranges::find(files_, id, &DirtyFile::id);
  return known != files_.end()
             ? known->changes
             : files_
                   .emplace_back(DirtyFile{id, std::make_shared<UnsyncedFile>(Descriptor{
                                                   fcntl(handle.get(), F_DUPFD_CLOEXEC, 0)})})
                   .changes;
}

void DiskJournal::sync(const Descriptor* handle) {
  if (handle == nullptr) {
    files_.clear();
    names_.sync_all();
  } else if (const struct stat facts = facts_of(*handle); S_ISDIR(facts.st_mode)) {
    names_.sync(*handle);
  } else {
    std::erase_if(files_, [&](const DirtyFile& file) { return file.id == id_of(facts); });
  }
}

void DiskJournal::begin(DiskCall call) {
  if (auto* write = std::get_if<DiskCall::Write>(&call.work)) {
    if (write->length ==
        to_the_end) { // An overlay may give it another inode when it is first opened so.
      reopen(*write->handle, O_WRONLY);
    }
    if (const std::shared_ptr<UnsyncedFile> changes = changes_of(*write->handle)) {
      changes->begin_change(write->offset, write->length);
    }
  } else if (auto* name = std::get_if<DiskCall::Name>(&call.work);
             name != nullptr && name->held && !name->change.is_exchange) {
    Descriptor handle = name->change.entry.open_handle();
    const std::shared_ptr<UnsyncedFile> changes = changes_of(handle);
    name->change.replaced = changes ? changes : std::make_shared<UnsyncedFile>(std::move(handle));
  }
  open_call_ = std::move(call);
}

void DiskJournal::finish() {
  if (!open_call_) {
    return;
  }
  auto work = std::move(open_call_->work);
  open_call_.reset();
  if (const auto* write = std::get_if<DiskCall::Write>(&work)) {
    if (write->syncs) {
      sync(write->handle.get());
    } else if (const std::shared_ptr<UnsyncedFile> changes = changes_of(*write->handle)) {
      changes->finish_change();
    }
  } else if (const auto* synced = std::get_if<DiskCall::Sync>(&work)) {
    sync(synced->handle.get());
  } else if (auto* name = std::get_if<DiskCall::Name>(&work)) {
    if (const std::optional<struct stat> now = name->change.entry.look();
        now && id_of(*now) != name->held) {
      name->change.file = id_of(*now);
      names_.add(std::move(name->change));
    }
  } else if (const Entry& entry = std::get<DiskCall::Remove>(work).entry; !entry.look()) {
    names_.note_removal(entry);
  }
  trim();
}

void DiskJournal::trim() {
  constexpr std::ptrdiff_t most_files = 128;
  std::size_t room = 64 << 20;
  std::erase_if(
      files_, [](const DirtyFile& file) { return facts_of(file.changes->handle()).st_nlink == 0; });
  files_.erase(files_.begin(), files_.end() - std::min(std::ssize(files_), most_files));
  for (const DirtyFile& file : std::views::reverse(files_)) {
    file.changes->write_back(room);
    room -= file.changes->bytes();
  }
}

std::vector<std::string> DiskJournal::cut_power(const pb::RobotOrder::PowerCut& cut) {
  using Cut = pb::RobotOrder::PowerCut;
  constexpr std::size_t most_told = 8;
  finish();
  if (cut.data() == Cut::KEPT) {
    files_.clear();
  }
  if (cut.names() == Cut::KEPT) {
    names_.sync_all();
  }
  Chance chance{cut.seed()};
  std::vector<std::string> losses;
  for (const DirtyFile& file : files_) {
    if (const std::string lost = file.changes->lose(chance, cut.data() == Cut::LOST);
        !lost.empty()) {
      losses.push_back(fmt::format("{} was not synced, and lost {}",
                                   file_name_of(file.changes->handle()), lost));
    }
  }
  std::ranges::move(names_.lose(chance, cut.names() == Cut::LOST), std::back_inserter(losses));
  losses.resize(std::min(losses.size(), most_told));
  return losses;
}

} // namespace covey
