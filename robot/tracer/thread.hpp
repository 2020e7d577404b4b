#pragma once

#include <csignal>
#include <memory>
#include <string>

#include <sys/user.h>

#include "robot/tracer/call.hpp"
#include <tuple>

namespace covey {

/// What the threads of one process share.
struct Process {
  pid_t id = 0;
  pid_t vfork_parent = 0;    ///< The thread that waits until this process execs or ends.
  bool is_stopped = false;   ///< By SIGSTOP or its like.
  bool has_signalfd = false; ///< Only its own threads can tell whether that is readable.
  Time cpu_time{};
  Time start_uptime{};
};

/// The stop at a call's entry or exit, under PTRACE_SYSCALL.
inline constexpr int call_stop = SIGTRAP | 0x80;

inline Arguments arguments_in(const user_regs_struct& registers) {
  return {registers.rdi, registers.rsi, registers.rdx, registers.r10, registers.r8, registers.r9};
}

inline void set_arguments(user_regs_struct& registers, const Arguments& arguments) {
  std::tie(registers.rdi, registers.rsi, registers.rdx, registers.r10, registers.r8, registers.r9) =
      std::tuple_cat(arguments);
}

constexpr std::uint64_t bit_of_signal(int signal) { return 1ULL << (signal - 1); }

/// A traced thread. It is in a ptrace stop unless it is the one that runs.
class Thread {
public:
  Thread(pid_t id, std::shared_ptr<Process> process) : id(id), process(std::move(process)) {}

  /// These are false if the memory is not there.
  bool read_bytes(Address address, void* bytes, std::size_t size) const;
  bool write_bytes(Address address, const void* bytes, std::size_t size) const;

  template <class T>
  std::optional<T> read(Address address) const {
    T value{};
    return address != 0 && read_bytes(address, &value, sizeof value) ? std::optional{value}
                                                                     : std::nullopt;
  }

  template <class T>
  std::vector<T> read_array(Address address, std::size_t count) const {
    std::vector<T> values(count);
    values.resize(read_bytes(address, values.data(), count * sizeof(T)) ? count : 0);
    return values;
  }

  /// As a call's result: 0, or -EFAULT.
  template <class T>
  long write(Address address, const T& value) const {
    return write_bytes(address, &value, sizeof value) ? 0 : -EFAULT;
  }

  /// The same, where the address may be null.
  template <class T>
  long write_if_asked(Address address, const T& value) const {
    return address == 0 ? 0 : write(address, value);
  }

  /// A path as the tracer can open it. `folder` is a descriptor, or AT_FDCWD.
  std::string path_at(int folder, Address address) const;

  /// The tracer's own descriptor for the same open file; none if there is no such one.
  Descriptor copy_descriptor(int number);

  /// A bit for each signal that waits for it or its process.
  std::uint64_t pending_signals() const;
  std::uint64_t blocked_signals() const;
  bool has_timer_signal(int timer) const;

  /// A field of its /proc status that lists signals, such as "SigCgt".
  std::uint64_t signals_in_status(std::string_view field) const;

  /// Field `number` of its /proc stat, counted as in proc(5).
  std::string stat_field(int number) const;
  std::string name() const;

  void load_registers();
  void store_registers() const;

  /// Sends a ptrace request that takes a number.
  bool control(int request, long value = 0) const;

  /// Throws `RunError` unless its registers are those of 64-bit code.
  void require_64_bits() const;

  pid_t id;
  std::shared_ptr<Process> process;
  user_regs_struct registers{};
  std::optional<Call> call;
  std::optional<Wait> wait;
  bool is_at_call = false; ///< It stands before `call`. Otherwise it is to be resumed.
  int signal_to_deliver = 0;
  bool may_have_signal = false;
  bool is_in_vfork = false;
  bool has_exited = false; ///< As a leader whose process goes on.
  bool is_gone = false;
  std::uint64_t activity_seen = 0;
  Time cpu_time{};
  int core = -1;

private:
  /// The first 32 of its own, and of its process's.
  std::vector<siginfo_t> queued_signals() const;

  Descriptor pidfd_;
};

} // namespace covey
