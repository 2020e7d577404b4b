// Setting files' dates, and opening a named pipe or a tunnel.

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/sysmacros.h>

#include <fmt/core.h>

#include "robot/tracer/call_table.hpp"
#include "robot/tracer/network/interfaces.hpp"
#include "robot/tracer/snapshot/tape.hpp"

namespace covey {
namespace {

/// As `touch` does.
Decision on_set_dates(Guest& guest, Thread& thread, Call& call) {
  const bool has_folder = call.number == SYS_utimensat || call.number == SYS_futimesat;
  const std::string path =
      has_folder ? thread.path_at(call.integer(0), call[1]) : thread.path_at(AT_FDCWD, call[0]);
  const bool is_exact = call.number == SYS_utimensat;
  const auto look =
      is_exact && call[1] != 0 && (call.integer(3) & AT_SYMLINK_NOFOLLOW) != 0 ? lstat : stat;
  const bool keeps_read_date =
      is_exact && thread.read<timespec>(call[2]).value_or(timespec{}).tv_nsec == UTIME_OMIT;
  return Decision::run(on_success([&guest, path, look, keeps_read_date](long) {
           if (struct stat file{}; look(path.c_str(), &file) == 0) {
             guest.dates.note_write(id_of(file), guest.clock.date());
             if (!keeps_read_date) {
               guest.dates.set_read_date(
                   id_of(file),
                   guest.dates.shown_date(id_of(file), file.st_atim, guest.clock.date()));
             }
           }
         }))
      .for_free();
}

/// While a reader waits, the tracer holds the pipe open in its place, so that a writer finds one.
Decision open_fifo(Guest& guest, Thread& thread, Call& call, const std::string& path,
                   std::size_t flags_at) {
  const auto flags = static_cast<int>(call[flags_at]);
  const bool reads = (flags & O_ACCMODE) == O_RDONLY;
  if (call.held && call.held->is_ready(POLLIN)) { // A writer has come, and may be gone again.
    return Decision::run(on_success([&guest, &thread, flags](long descriptor) {
             fcntl(guest.descriptors.find(thread, static_cast<int>(descriptor))->get(), F_SETFL,
                   flags);
           }))
        .with_argument(call, flags_at, call[flags_at] | O_NONBLOCK);
  }
  if (call.would_block && reads && !call.held) {
    call.held = std::make_shared<OpenFile>(
        Descriptor{open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC)});
  }
  return attempt_or_wait(guest, call, Decision::attempt().for_free(),
                         {.for_activity = true, .restarts = true});
}

/// The program gets a socket in the device's place; see `Tunnel`.
Decision open_tunnel(Guest& guest, Thread& thread, const std::string& path, int flags) {
  const auto device =
      std::make_shared<Descriptor>(open(path.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC));
  if (device->get() < 0) {
    return Decision::answer(-errno).for_free();
  }
  return Decision::run(on_success([&guest, &thread, device](long descriptor) {
           guest.interfaces->open_tunnel(
               std::move(*device), *guest.descriptors.find(thread, static_cast<int>(descriptor)));
         }))
      .as(SYS_socket, {AF_UNIX, static_cast<std::uint64_t>(SOCK_SEQPACKET |
                                                           (flags & (O_NONBLOCK | O_CLOEXEC)))})
      .for_free();
}

bool may_open(const ImageFiles& images, const Thread& thread, int folder, const std::string& path,
              int flags) {
  if ((flags & O_CREAT) != 0 && ImageFiles::locate(thread, folder, path, true).empty()) {
    return images.permits_name(thread, folder, path);
  }
  const int mode = flags & O_ACCMODE;
  return (flags & O_PATH) != 0 || (flags & O_EXCL) != 0 ||
         images.permits(thread, folder, path,
                        (mode != O_WRONLY ? R_OK : 0) | (mode != O_RDONLY ? W_OK : 0));
}

/// Containers log to /proc/1/fd/1. None for any other path.
std::optional<Decision> open_of_first_process(Guest& guest, const Thread& thread, const Call& call,
                                              std::size_t path_at) {
  constexpr std::string_view start = "/proc/1/fd/";
  constexpr Address below_red_zone = 256;
  const std::string path = thread.read_text(call[path_at]);
  if (!path.starts_with(start) || path.size() > 20 ||
      !guest.first_processes.contains(thread.service)) {
    return std::nullopt;
  }
  const std::string meant = fmt::format("/proc/{}/fd/{}", guest.first_processes.at(thread.service),
                                        path.substr(start.size()));
  const Address place = thread.registers.stack() - below_red_zone;
  thread.write_bytes(place, meant.c_str(), meant.size() + 1);
  return Decision::run().with_argument(call, path_at, place).for_free();
}

struct LookBeforeOpen {
  bool exists = false;
  mode_t mode = 0;
  dev_t device = 0;
};

LookBeforeOpen look_before_open(const std::string& path) {
  // These would lead to the tracer's own descriptors.
  const bool is_own =
      path.starts_with("/dev/fd") || path.starts_with("/dev/std") || path.starts_with("/proc/self");
  struct stat file {};
  return {is_own || stat(path.c_str(), &file) == 0, file.st_mode, file.st_rdev};
}

Decision on_open(Guest& guest, Thread& thread, Call& call) {
  const bool has_folder = call.number == SYS_openat;
  const std::size_t flags_at = has_folder ? 2 : 1;
  const auto flags = static_cast<int>(call[flags_at]);
  if (std::optional<Decision> decision =
          guest.images ? open_of_first_process(guest, thread, call, flags_at - 1) : std::nullopt) {
    return std::move(*decision);
  }
  const int folder = has_folder ? call.integer(0) : AT_FDCWD;
  if (thread.identity.user() != 0 &&
      !may_open(*guest.images, thread, folder, thread.read_text(call[flags_at - 1]), flags)) {
    return Decision::answer(-EACCES).for_free();
  }
  const bool may_wait = (flags & (O_NONBLOCK | O_PATH | O_DIRECTORY | O_RDWR)) == 0;
  if (!may_wait && (flags & (O_CREAT | O_TRUNC | O_RDWR)) == 0) {
    return Decision::run().for_free();
  }
  const auto find_path = [&] { return thread.path_at(folder, call[flags_at - 1]); };
  const auto [exists, mode, device] = tape.recall([&] { return look_before_open(find_path()); });
  if (may_wait && S_ISFIFO(mode)) {
    return open_fifo(guest, thread, call, find_path(), flags_at);
  }
  if (S_ISCHR(mode) && device == makedev(10, 200)) {
    return open_tunnel(guest, thread, find_path(), flags);
  }
  if ((flags & (O_CREAT | O_TRUNC)) == 0) {
    return Decision::run().for_free();
  }
  return Decision::run(on_success([&guest, &thread, flags, exists = exists,
                                   path = find_path()](long descriptor) {
           const FileId opened = guest.descriptors.find(thread, static_cast<int>(descriptor))->id;
           (flags & O_TRUNC) != 0 ? guest.dates.note_write(opened, guest.clock.date())
                                  : guest.dates.note_open(opened, guest.clock.date());
           if (!exists) {
             guest.dates.note_new_name(path, false, guest.clock.date());
             if (guest.images) {
               guest.images->note_name(thread, static_cast<int>(descriptor), "");
             }
           }
         }))
      .for_free();
}

} // namespace

void add_file_calls(CallTable& table) {
  table.handle({SYS_utimensat, SYS_futimesat, SYS_utimes, SYS_utime}, on_set_dates);
  table.handle({SYS_open, SYS_openat}, on_open);
}

} // namespace covey
