#include "robot/tracer/terminals.hpp"

#include <algorithm>
#include <thread>

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/sysmacros.h>
#include <termios.h>
#include <unistd.h>

#include "robot/init/system.hpp"

namespace covey {
namespace {

/// A reader finds no more than this. The rest waits until it has read.
constexpr std::size_t terminal_room = 4095;

/// The same for both ends, and for /dev/tty.
unsigned terminal_of(const OpenFile& file) {
  unsigned device = 0;
  ioctl(file.get(), TIOCGDEV, &device);
  return device;
}

std::size_t count_of(std::string_view bytes, std::string_view letters) {
  return static_cast<std::size_t>(std::ranges::count_if(
      bytes, [&](char byte) { return letters.find(byte) != std::string_view::npos; }));
}

/// The workers begin their jobs in order. So this gives them a later one, on a terminal of its own,
/// and waits for that.
void await_earlier_jobs() {
  const Descriptor master{open("/dev/ptmx", O_RDWR | O_NOCTTY | O_CLOEXEC)};
  unlockpt(master.get());
  const Descriptor slave{ioctl(master.get(), TIOCGPTPEER, O_RDWR | O_NOCTTY | O_CLOEXEC)};
  if (write(master.get(), ".", 1) == 1) {
    events_of(slave.get(), POLLIN);
  }
}

} // namespace

bool Terminals::is_master(const OpenFile& file) { return file.device == makedev(5, 2); }

bool Terminals::is_terminal(const OpenFile& file) {
  constexpr unsigned first_slave = 136;
  return file.kind == OpenFile::Kind::device &&
         (is_master(file) || file.device == makedev(5, 0) || major(file.device) == first_slave);
}

SharedFile Terminals::find(DescriptorTable& descriptors, const ThreadTable& threads,
                           unsigned terminal, bool master) {
  return descriptors.search(threads, ends_[{terminal, master}].hint, [&](const OpenFile& file) {
    return is_terminal(file) && is_master(file) == master && terminal_of(file) == terminal;
  });
}

// A poll waits for the worker, but only if it finds nothing to read. Otherwise the count must tell.
// That may be too high, as after an erase, which costs only the wait.
void Terminals::await(const OpenFile& file, End& end) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds{100};
  while (file.is_ready(POLLIN) && std::chrono::steady_clock::now() < deadline) {
    if (file.unread_bytes() >= std::min(end.owed, terminal_room)) {
      return;
    }
    std::this_thread::sleep_for(std::chrono::microseconds{20});
  }
  end.owed = file.unread_bytes();
}

void Terminals::before_write(DescriptorTable& descriptors, const ThreadTable& threads,
                             const OpenFile& file) {
  for (const bool master : {false, true}) {
    const SharedFile end = find(descriptors, threads, terminal_of(file), master);
    if (const std::size_t unread = end ? end->unread_bytes() : 0; end && unread < terminal_room) {
      ends_[{terminal_of(file), master}].owed = unread; // The program may have flushed some.
    }
  }
}

void Terminals::after_write(DescriptorTable& descriptors, const ThreadTable& threads,
                            const OpenFile& file, std::string_view bytes) {
  const unsigned terminal = terminal_of(file);
  termios mode{};
  tcgetattr(file.get(), &mode);
  const bool adds_returns = (mode.c_oflag & OPOST) != 0 && (mode.c_oflag & ONLCR) != 0;
  std::size_t for_master = bytes.size() + (adds_returns ? count_of(bytes, "\n") : 0);
  if (is_master(file)) {
    const std::string_view line_ends = (mode.c_iflag & ICRNL) != 0 ? "\n\r" : "\n";
    for_master = (mode.c_lflag & ECHO) == 0
                     ? 0
                     : bytes.size() + (adds_returns ? count_of(bytes, line_ends) : 0);
    End& slave = ends_[{terminal, false}];
    slave.owed += (mode.c_lflag & ICANON) != 0 ? bytes.find_last_of(line_ends) + 1 : bytes.size();
    if (const SharedFile end = find(descriptors, threads, terminal, false)) {
      if ((mode.c_lflag & ICANON) != 0 &&
          end->is_ready(POLLIN)) { // No count has an unfinished line.
        await_earlier_jobs();
      }
      await(*end, slave);
    }
  }
  End& master = ends_[{terminal, true}];
  master.owed += for_master;
  if (const SharedFile end = find(descriptors, threads, terminal, true)) {
    await(*end, master);
  }
}

void Terminals::after_read(const OpenFile& file, std::size_t count) {
  End& end = ends_[{terminal_of(file), is_master(file)}];
  end.owed -= std::min(count, end.owed);
  await(file, end);
}

} // namespace covey
