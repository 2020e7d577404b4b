// What the `stat` family tells of a file's dates, owner and device.

#include <fcntl.h>
#include <sys/sysmacros.h>

#include "robot/tracer/call_table.hpp"
#include "robot/tracer/snapshot/tape.hpp"

namespace covey {
namespace {

/// The file that a call of this family names.
struct StatSubject {
  StatSubject(const Thread& thread, const Call& call) {
    const bool is_at = call.number == SYS_newfstatat || call.number == SYS_statx;
    follows = is_at ? (call.integer(call.number == SYS_statx ? 2 : 3) & AT_SYMLINK_NOFOLLOW) == 0
                    : call.number != SYS_lstat;
    folder = is_at || call.number == SYS_fstat ? call.integer(0) : AT_FDCWD;
    path = call.number == SYS_fstat ? "" : thread.read_text(call[is_at ? 1 : 0]);
  }

  int folder;
  std::string path;
  bool follows;
};

/// For a robot from images.
ImageFiles::Owner owner_for(const Guest& guest, const Thread& thread, const Call& call) {
  const StatSubject named{thread, call};
  const std::string file = ImageFiles::locate(thread, named.folder, named.path, named.follows);
  const Thread* subject =
      file.starts_with("/proc/") ? guest.threads.find(std::atoi(&file[6])) : nullptr;
  return subject != nullptr ? ImageFiles::Owner{subject->identity.user(), subject->identity.group()}
                            : guest.images->owner_of(thread, file);
}

// An image's files were changed last when they were unpacked, so they show the date of their write.
dev_t correct_stat(Guest& guest, const Thread& thread, const Call& call) {
  const Address place = call[call.number == SYS_newfstatat ? 2 : 1];
  using Stat = struct stat;
  Stat file = thread.read<Stat>(place).value_or(Stat{});
  const FileId id = id_of(file);
  file.st_mtim = guest.dates.shown_date(id, file.st_mtim, guest.clock.date());
  file.st_atim = guest.dates.read_date(id, file.st_mtim);
  file.st_ctim = guest.dates.shown_date(id, file.st_ctim, guest.clock.date());
  file.st_dev = guest.devices.shown(file.st_dev);
  if (guest.images) {
    const ImageFiles::Owner owner = owner_for(guest, thread, call);
    std::tie(file.st_uid, file.st_gid, file.st_ctim) =
        std::tie(owner.user, owner.group, file.st_mtim);
    file.st_mode |= owner.set_id_bits;
  }
  thread.write(place, file);
  return file.st_dev;
}

dev_t correct_statx(Guest& guest, const Thread& thread, const Call& call) {
  using Statx = struct statx;
  Statx file = thread.read<Statx>(call[4]).value_or(Statx{});
  const FileId id{makedev(file.stx_dev_major, file.stx_dev_minor), file.stx_ino};
  for (statx_timestamp* stamp : {&file.stx_mtime, &file.stx_ctime, &file.stx_btime}) {
    const timespec date =
        guest.dates.shown_date(id, {stamp->tv_sec, stamp->tv_nsec}, guest.clock.date());
    *stamp = {date.tv_sec, static_cast<std::uint32_t>(date.tv_nsec)};
  }
  const timespec read = guest.dates.read_date(id, {file.stx_mtime.tv_sec, file.stx_mtime.tv_nsec});
  file.stx_atime = {read.tv_sec, static_cast<std::uint32_t>(read.tv_nsec)};
  const dev_t device = guest.devices.shown(id.first);
  file.stx_dev_major = major(device);
  file.stx_dev_minor = minor(device);
  if (guest.images) {
    const ImageFiles::Owner owner = owner_for(guest, thread, call);
    std::tie(file.stx_uid, file.stx_gid) = std::tie(owner.user, owner.group);
    file.stx_ctime = file.stx_btime = file.stx_mtime;
    file.stx_mode = static_cast<std::uint16_t>(file.stx_mode | owner.set_id_bits);
  }
  thread.write(call[4], file);
  return device;
}

/// What the tracer has kept from a look.
struct FirstLook {
  std::optional<dev_t> device; ///< As it was shown.
  bool has_dated = false;
};

/// The file has other numbers now than on the tape.
void look_again(Guest& guest, const Thread& thread, const StatSubject& named, FirstLook look) {
  struct stat file {};
  const std::string path = thread.path_in(named.folder, named.path);
  if ((named.follows || named.path.empty() ? stat : lstat)(path.c_str(), &file) != 0) {
    return;
  }
  if (look.has_dated) {
    guest.dates.note_open(id_of(file), guest.clock.date());
  }
  if (look.device) {
    guest.devices.show_as(file.st_dev, *look.device);
  }
}

Decision on_stat(Guest& guest, Thread& thread, Call& call) {
  return Decision::run(on_success([&](long) {
           const FirstLook look = tape.recall([&] {
             const std::size_t devices = guest.devices.size();
             const std::size_t dates = guest.dates.size();
             const dev_t device =
                 (call.number == SYS_statx ? correct_statx : correct_stat)(guest, thread, call);
             return FirstLook{guest.devices.size() > devices ? std::optional{device} : std::nullopt,
                              guest.dates.size() > dates};
           });
           if (tape.is_on() && (look.device || look.has_dated)) {
             const StatSubject named{thread, call};
             if (tape.is_playing()) {
               look_again(guest, thread, named, look);
             }
           }
         }))
      .for_free();
}

} // namespace

void add_stat_calls(CallTable& table) {
  table.handle({SYS_stat, SYS_lstat, SYS_fstat, SYS_newfstatat, SYS_statx}, on_stat);
}

} // namespace covey
