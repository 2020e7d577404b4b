#include "robot/tracer/thread.hpp"

#include <climits>
#include <sstream>

#include <fcntl.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include "robot/init/system.hpp"

namespace covey {
namespace {

iovec remote_range(Address address, std::size_t size) {
  return {reinterpret_cast<void*>(address), size}; // NOLINT(performance-no-int-to-ptr)
}

} // namespace

bool Thread::read_bytes(Address address, void* bytes, std::size_t size) const {
  const iovec here{bytes, size};
  const iovec there = remote_range(address, size);
  return process_vm_readv(id, &here, 1, &there, 1, 0) == static_cast<ssize_t>(size);
}

bool Thread::write_bytes(Address address, const void* bytes, std::size_t size) const {
  const iovec here{const_cast<void*>(bytes), size};
  const iovec there = remote_range(address, size);
  return process_vm_writev(id, &here, 1, &there, 1, 0) == static_cast<ssize_t>(size);
}

std::string Thread::path_at(int folder, Address address) const {
  constexpr std::size_t piece = 256; // It divides a page, so no read reaches into a missing one.
  std::string path;
  for (std::array<char, piece> bytes{}; path.size() < PATH_MAX;) {
    const std::size_t size = piece - (address + path.size()) % piece;
    if (!read_bytes(address + path.size(), bytes.data(), size)) {
      break;
    }
    const std::size_t length = strnlen(bytes.data(), size);
    path.append(bytes.data(), length);
    if (length < size) {
      break;
    }
  }
  if (path.starts_with('/')) {
    return path;
  }
  return (folder == AT_FDCWD ? fmt::format("/proc/{}/cwd", id)
                             : fmt::format("/proc/{}/fd/{}", id, folder)) +
         (path.empty() ? "" : "/" + path);
}

Descriptor Thread::copy_descriptor(int number) {
  if (pidfd_.get() < 0) {
    constexpr int of_thread =
        O_EXCL; // PIDFD_THREAD, from Linux 6.9. It works after the leader's exit.
    const long own = syscall(SYS_pidfd_open, id, of_thread);
    pidfd_.reset(static_cast<int>(own >= 0 ? own : syscall(SYS_pidfd_open, process->id, 0)));
  }
  const long copy = syscall(SYS_pidfd_getfd, pidfd_.get(), number, 0);
  if (copy < 0 && (errno != EBADF || pidfd_.get() < 0)) {
    must(-1, "look at a descriptor of " + name());
  }
  return Descriptor{static_cast<int>(copy)};
}

std::vector<siginfo_t> Thread::queued_signals() const {
  std::vector<siginfo_t> all;
  std::array<siginfo_t, 32> queued;
  for (const std::uint32_t queue : {0U, std::uint32_t{PTRACE_PEEKSIGINFO_SHARED}}) {
    const __ptrace_peeksiginfo_args range{0, queue, static_cast<std::int32_t>(queued.size())};
    all.insert(all.end(), queued.begin(),
               queued.begin() +
                   std::max(ptrace(PTRACE_PEEKSIGINFO, id, &range, queued.data()), 0L));
  }
  return all;
}

std::uint64_t Thread::pending_signals() const {
  const std::vector<siginfo_t> queued = queued_signals();
  std::uint64_t pending =
      queued.size() < 32 ? 0 : signals_in_status("SigPnd") | signals_in_status("ShdPnd");
  for (const siginfo_t& signal : queued) {
    pending |= bit_of_signal(signal.si_signo);
  }
  return pending;
}

bool Thread::has_timer_signal(int timer) const {
  return std::ranges::any_of(queued_signals(), [&](const siginfo_t& signal) {
    return signal.si_code == SI_TIMER && signal.si_timerid == timer;
  });
}

void Thread::require_64_bits() const {
  constexpr unsigned long long code_segment_64 = 0x33;
  if (registers.cs != code_segment_64) {
    throw RunError(fmt::format(
        "runs 32-bit code in {}, which has no virtual time; use clock: {{realtime: 100ms}}",
        name()));
  }
}

std::uint64_t Thread::blocked_signals() const {
  std::uint64_t mask = 0;
  ptrace(PTRACE_GETSIGMASK, id, sizeof mask, &mask);
  return mask;
}

std::uint64_t Thread::signals_in_status(std::string_view field) const {
  const std::string status = read_small_file(fmt::format("/proc/{}/status", id)).value_or("");
  const std::size_t at = status.find(fmt::format("\n{}:", field));
  return at == std::string::npos ? 0 : std::strtoull(&status[at + field.size() + 2], nullptr, 16);
}

std::string Thread::stat_field(int number) const {
  const std::string stat = read_small_file(fmt::format("/proc/{0}/task/{0}/stat", id)).value_or("");
  std::istringstream fields{stat.substr(stat.rfind(')') + 1)};
  std::string field;
  for (int at = 3; at <= number; ++at) {
    fields >> field;
  }
  return field;
}

std::string Thread::name() const {
  const std::string text = read_small_file(fmt::format("/proc/{}/comm", id)).value_or("");
  return fmt::format("thread {} ({})", id, text.substr(0, text.find('\n')));
}

void Thread::load_registers() { ptrace(PTRACE_GETREGS, id, nullptr, &registers); }

void Thread::store_registers() const { ptrace(PTRACE_SETREGS, id, nullptr, &registers); }

bool Thread::control(int request, long value) const {
  return syscall(SYS_ptrace, request, id, 0, value) == 0;
}

} // namespace covey
