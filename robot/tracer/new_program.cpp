#include "robot/tracer/new_program.hpp"

#include <elf.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>

#include "robot/init/system.hpp"
#include "robot/tracer/call_table.hpp"

namespace covey {
namespace {

void set_soft_limit(decltype(RLIMIT_STACK) resource, rlim_t soft, rlim_t hard) {
  rlimit limit{};
  getrlimit(resource, &limit);
  limit = {std::min(limit.rlim_max, soft), std::min(limit.rlim_max, hard)};
  setrlimit(resource, &limit);
}

/// Makes a call in a thread that stands before a `syscall` instruction.
long inject_call(Stops& stops, Thread& thread, const user_regs_struct& start, long number,
                 const Arguments& arguments) {
  thread.registers = start;
  thread.registers.rax = static_cast<std::uint64_t>(number);
  set_arguments(thread.registers, arguments);
  thread.store_registers();
  for (int call_stops = 0; call_stops < 2;) { // Its entry and its exit.
    const std::optional<int> stop = stops.resume(thread, PTRACE_SYSCALL);
    if (!stop) {
      return -ESRCH;
    }
    call_stops += stop == call_stop ? 1 : 0;
  }
  thread.load_registers();
  return static_cast<long>(thread.registers.rax);
}

/// False if the program cannot reach the file, as after a chroot. Its clock reads then all stop.
bool map_clock(Stops& stops, Thread& thread) {
  constexpr long syscall_instruction = 0x050F;
  const user_regs_struct start = thread.registers;
  const std::uint64_t blocked = thread.blocked_signals();
  const std::uint64_t all = ~0ULL;
  const long code = ptrace(PTRACE_PEEKTEXT, thread.id, start.rip, nullptr);
  const Address path = start.rsp - 64;
  ptrace(PTRACE_SETSIGMASK, thread.id, sizeof all, &all);
  ptrace(PTRACE_POKETEXT, thread.id, start.rip, syscall_instruction);
  thread.write_bytes(path, VirtualClock::path(), std::strlen(VirtualClock::path()) + 1);
  const auto file =
      static_cast<std::uint64_t>(inject_call(stops, thread, start, SYS_open, {path, O_RDWR}));
  const long place =
      inject_call(stops, thread, start, SYS_mmap,
                  {ClockPage::address, VirtualClock::file_size(),
                   PROT_READ | PROT_WRITE | PROT_EXEC, MAP_SHARED | MAP_FIXED_NOREPLACE, file});
  inject_call(stops, thread, start, SYS_close, {file});
  ptrace(PTRACE_POKETEXT, thread.id, start.rip, code);
  ptrace(PTRACE_SETSIGMASK, thread.id, sizeof blocked, &blocked);
  thread.registers = start;
  thread.store_registers();
  return place == static_cast<long>(ClockPage::address);
}

/// It follows the arguments and the environment, on the new stack.
Address find_auxiliary_vector(const Thread& thread) {
  Address at = thread.registers.rsp;
  at += 8 * (thread.read<std::uint64_t>(at).value_or(0) + 2);
  while (thread.read<std::uint64_t>(at).value_or(0) != 0) {
    at += 8;
  }
  return at + 8;
}

} // namespace

void prepare_for_tracing() {
  constexpr rlim_t descriptors = 16'384;
  must(personality(ADDR_NO_RANDOMIZE), "turn address randomisation off",
       "in Docker, add --security-opt seccomp=unconfined");
  set_soft_limit(RLIMIT_STACK, 8 << 20, RLIM_INFINITY);
  set_soft_limit(RLIMIT_NOFILE, descriptors, descriptors);
  setenv("OPENSSL_ia32cap", "~0x4000000000000000:~0x40000", 0); // No RDRAND and no RDSEED.
  must(prctl(PR_SET_TSC, PR_TSC_SIGSEGV), "trap the time-stamp counter");
  CallTable::all().install_filter();
}

void set_up_program(Machine& machine, Stops& stops, Thread& thread) {
  if (!stops.resume(thread, PTRACE_SYSCALL)) { // To the end of its execve.
    return;
  }
  thread.load_registers();
  thread.require_64_bits();
  const bool has_clock = map_clock(stops, thread);
  for (Address at = find_auxiliary_vector(thread);; at += sizeof(Elf64_auxv_t)) {
    const Elf64_auxv_t entry = thread.read<Elf64_auxv_t>(at).value_or(Elf64_auxv_t{});
    if (entry.a_type == AT_NULL) {
      return;
    }
    if (entry.a_type == AT_SYSINFO_EHDR) {
      thread.write(at, has_clock
                           ? Elf64_auxv_t{AT_SYSINFO_EHDR, {ClockPage::address + ClockPage::size}}
                           : Elf64_auxv_t{AT_IGNORE});
    } else if (entry.a_type == AT_RANDOM) {
      thread.write_bytes(entry.a_un.a_val, machine.random_bytes(16).data(), 16);
    }
  }
}

} // namespace covey
