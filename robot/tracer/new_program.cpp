#include "robot/tracer/new_program.hpp"

#include <elf.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/personality.h>
#include <sys/prctl.h>

#include "robot/init/system.hpp"
#include "robot/tracer/call_table.hpp"
#include "robot/tracer/clock_file.hpp"

namespace covey {
namespace {

void set_soft_limit(decltype(RLIMIT_STACK) resource, rlim_t soft, rlim_t hard) {
  rlimit limit{};
  getrlimit(resource, &limit);
  limit = {std::min(limit.rlim_max, soft), std::min(limit.rlim_max, hard)};
  setrlimit(resource, &limit);
}

/// Makes a call in a thread that stands before a `syscall` instruction.
long inject_call(Stops& stops, Thread& thread, Registers registers, long number,
                 const Arguments& arguments) {
  registers.prepare_call(number, arguments);
  thread.store_registers(registers);
  const bool has_entered = stops.run_to_call_stop(thread);
  return has_entered && stops.run_to_call_stop(thread) ? thread.load_registers().result() : -ESRCH;
}

/// False if the program cannot reach the file, as after a chroot. Its clock reads then all stop.
bool map_clock(Stops& stops, Thread& thread, const Registers& start) {
  const std::uint64_t blocked = thread.blocked_signals();
  const Address path = start.stack() - 64;
  thread.block_signals(~0ULL);
  const std::uint64_t code = thread.patch_code(start.instruction(), Registers::call_instruction);
  thread.write_bytes(path, clock_file, std::strlen(clock_file) + 1);
  const auto file =
      static_cast<std::uint64_t>(inject_call(stops, thread, start, SYS_open, {path, O_RDWR}));
  const long place =
      inject_call(stops, thread, start, SYS_mmap,
                  {ClockPage::address, clock_file_size(), PROT_READ | PROT_WRITE | PROT_EXEC,
                   MAP_SHARED | MAP_FIXED_NOREPLACE, file});
  inject_call(stops, thread, start, SYS_close, {file});
  thread.patch_code(start.instruction(), code);
  thread.block_signals(blocked);
  thread.store_registers(start);
  return place == static_cast<long>(ClockPage::address);
}

void take_set_id_bits(const ImageFiles& images, Thread& thread) {
  std::error_code gone;
  const ImageFiles::Owner owner =
      images.owner_of(thread, read_symlink(Path{fmt::format("/proc/{}/exe", thread.id)}, gone));
  Identity& who = thread.identity;
  who.users[1] = who.users[2] = (owner.set_id_bits & S_ISUID) != 0 ? owner.user : who.user();
  who.groups[1] = who.groups[2] = (owner.set_id_bits & S_ISGID) != 0 ? owner.group : who.group();
  who.was_root = who.user() == 0;
  who.keeps_rights = false;
}

/// It follows the arguments and the environment, on the new stack.
Address find_auxiliary_vector(const Thread& thread, Address stack) {
  Address at = stack;
  at += 8 * (thread.read<std::uint64_t>(at).value_or(0) + 2);
  while (thread.read<std::uint64_t>(at).value_or(0) != 0) {
    at += 8;
  }
  return at + 8;
}

} // namespace

void prepare_for_tracing(const CallTable& calls, CallTable::FilterExtras extras) {
  constexpr rlim_t descriptors = 16'384;
  must(personality(ADDR_NO_RANDOMIZE), "turn address randomisation off",
       "in Docker, add --security-opt seccomp=unconfined");
  set_soft_limit(RLIMIT_STACK, 8 << 20, RLIM_INFINITY);
  set_soft_limit(RLIMIT_NOFILE, descriptors, descriptors);
  setenv("OPENSSL_ia32cap", "~0x4000000000000000:~0x40000", 0); // No RDRAND and no RDSEED.

  calls.install_filter(extras);
}

void set_up_program(Guest& guest, Stops& stops, Thread& thread) {
  if (!stops.run_to_call_stop(thread)) { // To the end of its execve.
    return;
  }
  if (guest.images) {
    take_set_id_bits(*guest.images, thread);
  }
  const Registers start = thread.load_registers();
  const bool has_clock = map_clock(stops, thread, start);
  for (Address at = find_auxiliary_vector(thread, start.stack());; at += sizeof(Elf64_auxv_t)) {
    const Elf64_auxv_t entry = thread.read<Elf64_auxv_t>(at).value_or(Elf64_auxv_t{});
    if (entry.a_type == AT_NULL) {
      return;
    }
    if (entry.a_type == AT_SYSINFO_EHDR) {
      thread.write(at, has_clock
                           ? Elf64_auxv_t{AT_SYSINFO_EHDR, {ClockPage::address + ClockPage::size}}
                           : Elf64_auxv_t{AT_IGNORE});
    } else if (entry.a_type == AT_RANDOM) {
      thread.write_bytes(entry.a_un.a_val, guest.chance.bytes(16).data(), 16);
    }
  }
}

} // namespace covey
