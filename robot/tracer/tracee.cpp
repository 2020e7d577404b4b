#include "robot/tracer/tracee.hpp"

#include <algorithm>
#include <climits>
#include <elf.h>
#include <sstream>

#include <fcntl.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include "images/layout.hpp"
#include "robot/init/system.hpp"
#include "robot/tracer/snapshot/tape.hpp"

namespace covey {
namespace {

constexpr std::size_t most_vector_bytes = 16'384;

iovec remote_range(Address address, std::size_t size) {
  return {reinterpret_cast<void*>(address), size}; // NOLINT(performance-no-int-to-ptr)
}

} // namespace

template <class Place, class Data>
std::optional<long> Tracee::ask(int request, Place place, Data data) const {
  if (tape.is_playing()) {
    return std::nullopt;
  }
  const long result = syscall(SYS_ptrace, request, id, place, data);
  if (result < 0 && errno != ESRCH) {
    must(result, fmt::format("make ptrace request {:#x} of thread {}", request, id));
  }
  return result < 0 ? std::nullopt : std::optional{result};
}

bool Tracee::read_bytes(Address address, void* bytes, std::size_t size) const {
  const iovec here{bytes, size};
  const iovec there = remote_range(address, size);
  const ssize_t got = tape.recall([&] { return process_vm_readv(id, &here, 1, &there, 1, 0); });
  tape.recall_bytes(bytes, static_cast<std::size_t>(std::max<ssize_t>(got, 0)));
  return got == static_cast<ssize_t>(size);
}

bool Tracee::write_bytes(Address address, const void* bytes, std::size_t size) const {
  const iovec here{const_cast<void*>(bytes), size};
  const iovec there = remote_range(address, size);
  return tape.recall(
      [&] { return process_vm_writev(id, &here, 1, &there, 1, 0) == static_cast<ssize_t>(size); });
}

std::string Tracee::read_text(Address address) const {
  return tape.recall([&] {
    constexpr std::size_t piece = 256; // It divides a page, so no read reaches into a missing one.
    std::string text;
    for (std::array<char, piece> bytes{}; text.size() < PATH_MAX;) {
      const std::size_t size = piece - (address + text.size()) % piece;
      if (!read_bytes(address + text.size(), bytes.data(), size)) {
        break;
      }
      const std::size_t length = strnlen(bytes.data(), size);
      text.append(bytes.data(), length);
      if (length < size) {
        break;
      }
    }
    return text;
  });
}

std::uint64_t Tracee::patch_code(Address address, std::uint64_t word) const {
  std::uint64_t old = 0;
  ask(PTRACE_PEEKTEXT, address, &old);
  ask(PTRACE_POKETEXT, address, word);
  return old;
}

Descriptor Tracee::open_root() const {
  return Descriptor{open(fmt::format("/proc/{}/root", id).c_str(), O_PATH | O_CLOEXEC)};
}

std::string Tracee::path_in(int folder, const std::string& path) const {
  if (path.starts_with('/') &&
      (service == 0 || path.starts_with("/dev/") || path.starts_with("/proc/"))) {
    return path;
  }
  if (path.starts_with('/')) { // A link on the way would lead into the tracer's files.
    std::error_code missing;
    const std::size_t name = path.rfind('/');
    const Descriptor above = open_in_root(open_root(), path.substr(0, name), O_PATH);
    return above.get() < 0
               ? ""
               : fmt::format("/proc/{}/root{}{}", id,
                             read_symlink(path_by(above), missing).string(), path.substr(name));
  }
  if (folder != AT_FDCWD) {
    tape.catch_up();
  }
  return (folder == AT_FDCWD ? fmt::format("/proc/{}/cwd", id)
                             : fmt::format("/proc/{}/fd/{}", id, folder)) +
         (path.empty() ? "" : "/" + path);
}

Registers Tracee::load_registers() const {
  return tape.recall([&] {
    Registers registers;
    if (ask(PTRACE_GETREGS, nullptr, &registers.raw_) && !registers.are_of_64_bit_code()) {
      throw RunError(fmt::format(
          "runs 32-bit code in {}, which has no virtual time; use clock: {{realtime: 100ms}}",
          name()));
    }
    return registers;
  });
}

void Tracee::store_registers(const Registers& registers) const {
  ask(PTRACE_SETREGS, nullptr, &registers.raw_);
}

std::string Tracee::vector_registers() const {
  return tape.recall([&] {
    std::string bytes(most_vector_bytes, '\0');
    iovec place{bytes.data(), bytes.size()};
    // Only a processor without XSAVE refuses.
    if (ptrace(PTRACE_GETREGSET, id, NT_X86_XSTATE, &place) != 0) {
      ask(PTRACE_GETFPREGS, nullptr, bytes.data());
    }
    return bytes;
  });
}

void Tracee::store_vector_registers(std::string bytes) const {
  bytes.resize(most_vector_bytes);
  iovec place{bytes.data(), bytes.size()};
  if (ptrace(PTRACE_SETREGSET, id, NT_X86_XSTATE, &place) != 0) {
    must(errno == ENODEV ? 0 : -1, "restore a thread's vector registers");
    ask(PTRACE_SETFPREGS, nullptr, bytes.data());
  }
}

std::vector<siginfo_t> Tracee::queued_signals(bool of_process) const {
  return tape.recall([&] {
    std::array<siginfo_t, most_queued> queued;
    const __ptrace_peeksiginfo_args range{0, of_process ? unsigned{PTRACE_PEEKSIGINFO_SHARED} : 0U,
                                          most_queued};
    return std::vector(queued.begin(),
                       queued.begin() + ask(PTRACE_PEEKSIGINFO, &range, queued.data()).value_or(0));
  });
}

std::vector<siginfo_t> Tracee::queued_signals() const {
  std::vector<siginfo_t> all = queued_signals(false);
  std::ranges::copy(queued_signals(true), std::back_inserter(all));
  return all;
}

std::uint64_t Tracee::pending_signals() const {
  const std::vector<siginfo_t> queued = queued_signals();
  std::uint64_t pending =
      queued.size() < most_queued ? 0 : mask_in_status("SigPnd") | mask_in_status("ShdPnd");
  for (const siginfo_t& signal : queued) {
    pending |= bit_of_signal(signal.si_signo);
  }
  return pending;
}

std::uint64_t Tracee::blocked_signals() const {
  return tape.recall([&] {
    std::uint64_t mask = 0;
    ask(PTRACE_GETSIGMASK, sizeof mask, &mask);
    return mask;
  });
}

void Tracee::block_signals(std::uint64_t mask) const { ask(PTRACE_SETSIGMASK, sizeof mask, &mask); }

bool Tracee::has_timer_signal(int timer) const {
  return std::ranges::any_of(queued_signals(), [&](const siginfo_t& signal) {
    return signal.si_code == SI_TIMER && signal.si_timerid == timer;
  });
}

bool Tracee::has_signal_to_take(Address mask) const {
  const std::uint64_t pending = pending_signals();
  return pending != 0 &&
         (pending & ~(mask != 0 ? read<std::uint64_t>(mask).value_or(0) : blocked_signals())) != 0;
}

siginfo_t Tracee::signal_details() const {
  return tape.recall([&] {
    siginfo_t details{};
    ask(PTRACE_GETSIGINFO, nullptr, &details);
    return details;
  });
}

void Tracee::set_signal_details(const siginfo_t& details) const {
  ask(PTRACE_SETSIGINFO, nullptr, &details);
}

std::optional<unsigned long> Tracee::event_message() const {
  return tape.recall([&] {
    unsigned long message = 0;
    return ask(PTRACE_GETEVENTMSG, nullptr, &message) ? std::optional{message} : std::nullopt;
  });
}

void Tracee::control(int request, long value) const { ask(request, nullptr, value); }

std::uint64_t Tracee::mask_in_status(std::string_view field) const {
  return tape.recall([&] {
    const std::string status = read_small_file(fmt::format("/proc/{}/status", id)).value_or("");
    const std::size_t at = status.find(fmt::format("\n{}:", field));
    return at == std::string::npos ? 0 : std::strtoull(&status[at + field.size() + 2], nullptr, 16);
  });
}

std::string Tracee::stat_field(int number) const {
  return tape.recall([&] {
    const std::string stat =
        read_small_file(fmt::format("/proc/{0}/task/{0}/stat", id)).value_or("");
    std::istringstream fields{stat.substr(stat.rfind(')') + 1)};
    std::string field;
    for (int at = 3; at <= number; ++at) {
      fields >> field;
    }
    return field;
  });
}

std::string Tracee::name() const {
  const std::string text = read_small_file(fmt::format("/proc/{}/comm", id)).value_or("");
  return fmt::format("thread {} ({})", id, text.substr(0, text.find('\n')));
}

} // namespace covey
