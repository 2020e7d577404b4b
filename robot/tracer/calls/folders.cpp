// Calls that change a folder or a file's size, and so its date; and what a file system tells of
// itself.

#include <fcntl.h>
#include <sys/statvfs.h>
#include <sys/vfs.h>

#include "robot/contract.hpp"
#include "robot/tracer/call_table.hpp"

namespace covey {
namespace {

/// The places of the arguments that name what a call adds to a folder or takes from it. A call that
/// `is_at` has a folder's descriptor before each.
struct Names {
  std::vector<std::size_t> places;
  bool is_at = false;
};

Names names_in(long number) {
  switch (number) {
  case SYS_rename:
    return {{0, 1}};
  case SYS_link:
  case SYS_symlink:
    return {{1}};
  case SYS_renameat:
  case SYS_renameat2:
    return {{1, 3}, true};
  case SYS_linkat:
    return {{3}, true};
  case SYS_symlinkat:
    return {{2}, true};
  case SYS_mkdirat:
  case SYS_unlinkat:
  case SYS_mknodat:
    return {{1}, true};
  default:
    return {{0}};
  }
}

Decision on_folder_change(Guest& guest, Thread& thread, Call& call) {
  const Names names = names_in(call.number);
  const auto folder_of = [&call, names](std::size_t place) {
    return names.is_at ? call.integer(place - 1) : AT_FDCWD;
  };
  for (const std::size_t place :
       thread.identity.user() != 0 ? names.places : std::vector<std::size_t>{}) {
    // The kernel has another error for a name that is there already, or is not.
    const std::string path = thread.read_text(call[place]);
    const bool removes =
        call.number == SYS_unlink || call.number == SYS_unlinkat || call.number == SYS_rmdir;
    const bool is_there = !ImageFiles::locate(thread, folder_of(place), path, false).empty();
    if ((is_there == removes || names.places.size() == 2) &&
        !guest.images->permits_name(thread, folder_of(place), path)) {
      return Decision::answer(-EACCES);
    }
  }
  return Decision::run(on_success([&, names, folder_of](long) {
    const bool makes_file = call.number != SYS_rename && call.number != SYS_renameat &&
                            call.number != SYS_renameat2 && call.number != SYS_link &&
                            call.number != SYS_linkat;
    for (const std::size_t place : names.places) {
      guest.dates.note_new_name(thread.path_at(folder_of(place), call[place]), makes_file,
                                guest.clock.date());
      if (guest.images) {
        guest.images->note_name(thread, folder_of(place), thread.read_text(call[place]));
      }
    }
  }));
}

Decision on_resize(Guest& guest, Thread& thread, Call& call) {
  if (const SharedFile file =
          call.number == SYS_ftruncate ? guest.descriptors.find(thread, call.integer(0)) : nullptr;
      file && call[1] == 0) {
    if (struct stat pipe{}; stat(assertion_pipe, &pipe) == 0 && id_of(pipe) == file->id) {
      return Decision::answer(0); // Go's SDK gives up on a file that it cannot truncate.
    }
  }
  return Decision::run(on_success([&](long) {
    struct stat file {};
    if (call.number != SYS_truncate) {
      guest.note_write(
          *guest.descriptors.find(thread, call.integer(call.number == SYS_copy_file_range ? 2 : 0)),
          ~0U);
    } else if (stat(thread.path_at(AT_FDCWD, call[0]).c_str(), &file) == 0) {
      guest.dates.note_write(id_of(file), guest.clock.date());
    }
  }));
}

// What a robot may write to lies in memory of its own. The rest would show how full the host's disk
// is.
Decision on_statfs(Guest& /*guest*/, Thread& thread, Call& call) {
  return Decision::run(on_success([&](long) {
    constexpr std::uint64_t disk_bytes = 64ULL << 30U;
    struct statfs figures = thread.read<struct statfs>(call[1]).value();
    figures.f_fsid = {};
    if ((figures.f_flags & ST_RDONLY) != 0 && figures.f_blocks > 0) {
      figures.f_blocks = figures.f_files = disk_bytes / static_cast<std::uint64_t>(figures.f_bsize);
      figures.f_bfree = figures.f_bavail = figures.f_ffree = figures.f_blocks / 2;
    }
    thread.write(call[1], figures);
  }));
}

} // namespace

void add_folder_calls(CallTable& table) {
  table.handle_quietly({SYS_mkdir, SYS_mkdirat, SYS_rmdir, SYS_unlink, SYS_unlinkat, SYS_rename,
                        SYS_renameat, SYS_renameat2, SYS_link, SYS_linkat, SYS_symlink,
                        SYS_symlinkat, SYS_mknod, SYS_mknodat, SYS_creat},
                       on_folder_change);
  table.handle_quietly({SYS_truncate, SYS_ftruncate, SYS_fallocate, SYS_copy_file_range},
                       on_resize);
  table.handle_quietly({SYS_statfs, SYS_fstatfs}, on_statfs);
}

} // namespace covey
