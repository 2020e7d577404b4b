#pragma once

#include <array>
#include <cerrno>
#include <cstdint>
#include <string_view>
#include <tuple>

#include <sys/user.h>

namespace covey {

/// An address in a traced process.
using Address = std::uint64_t;
using Arguments = std::array<std::uint64_t, 6>;

/// The kernel's own results for a call that a signal interrupted. Programs never see them.
inline constexpr long restart_unless_refused = -512;  // ERESTARTSYS
inline constexpr long restart_without_handler = -514; // ERESTARTNOHAND
inline constexpr long restart_last = -516;            // ERESTART_RESTARTBLOCK

constexpr bool was_interrupted(long result) {
  return result == -EINTR || (result <= restart_unless_refused && result >= restart_last);
}

/// A copy of a thread's registers. No other code knows how x86-64 makes a system call.
class Registers {
public:
  /// The instruction `syscall`, as its two bytes lie in memory.
  static constexpr std::uint16_t call_instruction = 0x050F;

  bool are_of_64_bit_code() const { return raw_.cs == 0x33; }
  Address instruction() const { return raw_.rip; }
  void jump_to(Address instruction) { raw_.rip = instruction; }
  Address stack() const { return raw_.rsp; }

  /// Whether an instruction that begins so would save the flag that a single step sets: `syscall`
  /// and `pushf` do.
  static bool would_show_a_step(std::uint16_t code) {
    return code == call_instruction || (code & 0xFFU) == 0x9C;
  }

  std::uint64_t hash() const {
    return std::hash<std::string_view>{}({reinterpret_cast<const char*>(&raw_), sizeof raw_});
  }
  bool is_in_call() const { return call_number() >= 0; }

  /// These are for a thread that is stopped in a call.
  long call_number() const { return static_cast<long>(raw_.orig_rax); }
  Arguments arguments() const { return {raw_.rdi, raw_.rsi, raw_.rdx, raw_.r10, raw_.r8, raw_.r9}; }
  long result() const { return static_cast<long>(raw_.rax); }
  void set_result(long result) { raw_.rax = static_cast<std::uint64_t>(result); }

  /// At a call's entry: the kernel makes this call in its place.
  void replace_call(long number, const Arguments& arguments) {
    raw_.orig_rax = static_cast<std::uint64_t>(number);
    std::tie(raw_.rdi, raw_.rsi, raw_.rdx, raw_.r10, raw_.r8, raw_.r9) = std::tuple_cat(arguments);
  }

  /// At a call's entry: the kernel makes none, and the thread sees this result.
  void skip_call(long result) {
    raw_.orig_rax = -1ULL;
    set_result(result);
  }

  /// At a call's entry: the kernel makes none, and the thread stands before it again.
  void rewind_call() {
    skip_call(call_number());
    raw_.rip -= sizeof call_instruction;
  }

  /// For a thread that stands before a `call_instruction`.
  void prepare_call(long number, const Arguments& arguments) {
    replace_call(-1, arguments);
    set_result(number);
  }

  /// Does what the RDTSC or RDTSCP at `instruction` would have done, on core 0.
  void read_counter(std::uint64_t count, bool is_rdtscp) {
    raw_.rax = count & 0xFFFF'FFFF;
    raw_.rdx = count >> 32U;
    raw_.rcx = is_rdtscp ? 0 : raw_.rcx;
    raw_.rip += is_rdtscp ? 3 : 2;
  }

private:
  friend class Tracee;

  user_regs_struct raw_{};
};

} // namespace covey
