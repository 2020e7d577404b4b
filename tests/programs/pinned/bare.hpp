#pragma once

// What the programs in this folder share. They have no C library, so that the calls which they
// make, and with those their digests, are the same whichever system has built them.

#include <array>
#include <atomic>
#include <csignal>
#include <cstdint>
#include <ctime>

#include <elf.h>
#include <linux/futex.h>
#include <netinet/in.h>
#include <sched.h>
#include <sys/socket.h>
#include <sys/syscall.h>

/// Each program defines it. `agent` is its argument, a digit.
void run(int agent);

constexpr long millisecond = 1'000'000;

template <class... Words>
long call(long number, Words... given) {
  const std::array<long, 6> words{(long)given...};
  register long fourth asm("r10") = words[3];
  register long fifth asm("r8") = words[4];
  register long sixth asm("r9") = words[5];
  asm volatile("syscall"
               : "+a"(number)
               : "D"(words[0]), "S"(words[1]), "d"(words[2]), "r"(fourth), "r"(fifth), "r"(sixth)
               : "rcx", "r11", "memory");
  return number;
}

inline int (*vdso_clock_gettime)(int, timespec*) = nullptr;

inline long now() {
  timespec time{};
  vdso_clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1000 * millisecond + time.tv_nsec;
}

inline timespec span_of(long nanoseconds) {
  return {nanoseconds / (1000 * millisecond), nanoseconds % (1000 * millisecond)};
}

inline long sleep_for(long nanoseconds) {
  const timespec span = span_of(nanoseconds);
  return call(SYS_nanosleep, &span, 0);
}

inline sockaddr_in address_of(int agent, std::uint16_t port) {
  return {AF_INET, __builtin_bswap16(port), {__builtin_bswap32(0xC612'0000 + agent)}};
}

inline long open_socket(int type, std::uint16_t port) {
  const long socket = call(SYS_socket, AF_INET, type, 0);
  const sockaddr_in any{AF_INET, __builtin_bswap16(port)};
  call(SYS_bind, socket, &any, sizeof any);
  return socket;
}

/// Sends a value and the time to the other of two robots. The digest covers frames, and so these.
inline void observe(long what, long value) {
  // NOLINTNEXTLINE(bugprone-dynamic-static-initializers): only one thread comes here.
  static const long socket = open_socket(SOCK_DGRAM, 0);
  const std::array<long, 3> note{what, value, now()};
  for (const int agent : {1, 2}) {
    const sockaddr_in to = address_of(agent, 9);
    call(SYS_sendto, socket, &note, sizeof note, 0, &to, sizeof to);
  }
}

struct Thread {
  void start(void (*work)(long), long argument) {
    constexpr long flags = CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND | CLONE_THREAD |
                           CLONE_PARENT_SETTID | CLONE_CHILD_CLEARTID;
    long number = SYS_clone;
    register auto* child_id asm("r10") = &id;
    register auto* function asm("r12") = work;
    asm volatile("syscall; test %%rax, %%rax; jnz 1f; mov %%rbx, %%rdi; call *%%r12;"
                 "mov $60, %%eax; xor %%edi, %%edi; syscall; 1:"
                 : "+a"(number)
                 : "D"(flags), "S"(stack.end()), "d"(&id), "r"(child_id), "r"(function),
                   "b"(argument)
                 : "rcx", "r11", "memory");
  }

  void join() {
    for (int seen = id; seen != 0; seen = id) {
      call(SYS_futex, &id, FUTEX_WAIT, seen, 0);
    }
  }

  alignas(16) std::array<char, 65'536> stack{};
  std::atomic<int> id;
};

inline void find_clock(const char* image) {
  const auto& file = *reinterpret_cast<const Elf64_Ehdr*>(image);
  const auto* sections = reinterpret_cast<const Elf64_Shdr*>(image + file.e_shoff);
  while (sections->sh_type != SHT_DYNSYM) {
    ++sections;
  }
  const char* names = image + sections[1].sh_offset;
  for (auto* symbol = reinterpret_cast<const Elf64_Sym*>(image + sections->sh_offset);
       vdso_clock_gettime == nullptr; ++symbol) {
    const char* wanted = "__vdso_clock_gettime";
    for (const char* name = names + symbol->st_name; *wanted != 0 && *name == *wanted; ++name) {
      ++wanted;
    }
    if (*wanted == 0) {
      vdso_clock_gettime =
          reinterpret_cast<int (*)(int, timespec*)>(const_cast<char*>(image + symbol->st_value));
    }
  }
}

extern "C" [[gnu::used]] inline void begin(const char* const* stack) {
  const char* const* entry = stack + 4; // After the count, the name, the argument and a null.
  while (*entry++ != nullptr) {
  }
  while (reinterpret_cast<long>(entry[0]) != AT_SYSINFO_EHDR) {
    entry += 2;
  }
  find_clock(entry[1]);
  run(stack[2][0] - '0');
  call(SYS_exit_group, 0);
}

asm(".globl _start; _start: mov %rsp, %rdi; call begin");
