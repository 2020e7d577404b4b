#pragma once

#include <csignal>
#include <optional>
#include <string>
#include <sys/ptrace.h>
#include <vector>

#include "robot/tracer/registers.hpp"
#include "util/descriptors.hpp"

namespace covey {

constexpr std::uint64_t bit_of_signal(int signal) { return 1ULL << (signal - 1); }

constexpr bool is_birth(int event) {
  return event == PTRACE_EVENT_CLONE || event == PTRACE_EVENT_FORK || event == PTRACE_EVENT_VFORK;
}

/// The kernel's side of a traced thread: its memory, ptrace and /proc. It holds only the number.
/// While the `Tape` plays, it gives the answers from there and changes nothing.
///
/// A thread may be killed at any moment, and ptrace then does nothing. Any other failure throws
/// `RunError`.
class Tracee {
public:
  explicit Tracee(pid_t id) : id(id) {}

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

  /// A C string, as far as it can be read.
  std::string read_text(Address address) const;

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

  /// Replaces a word even in memory that is read-only, and returns the old one.
  std::uint64_t patch_code(Address address, std::uint64_t word) const;

  /// A path as the tracer can open it. `folder` is a descriptor, or AT_FDCWD.
  std::string path_at(int folder, Address address) const {
    return path_in(folder, read_text(address));
  }
  std::string path_in(int folder, const std::string& path) const;

  Descriptor open_root() const;

  Registers load_registers() const;
  void store_registers(const Registers& registers) const;

  /// The floating-point and vector registers, as the processor saves them.
  std::string vector_registers() const;
  void store_vector_registers(std::string bytes) const;

  /// Whether it has that one in effect.
  bool has_capability(int capability) const {
    return (mask_in_status("CapEff") >> capability & 1U) != 0;
  }

  /// A bit for each signal that waits for it or its process.
  std::uint64_t pending_signals() const;
  std::uint64_t blocked_signals() const;
  void block_signals(std::uint64_t mask) const;
  /// The first few that wait for it alone, or for its process.
  static constexpr std::size_t most_queued = 32;
  std::vector<siginfo_t> queued_signals(bool of_process) const;
  bool has_timer_signal(int timer) const;

  /// Whether a signal waits that it does not block, or else the mask at that address.
  bool has_signal_to_take(Address mask = 0) const;

  /// Of the signal that it is stopped for.
  siginfo_t signal_details() const;
  void set_signal_details(const siginfo_t& details) const;

  /// What came with the event that it is stopped at. None if it has a SIGKILL.
  std::optional<unsigned long> event_message() const;

  /// Sends a ptrace request that takes a number.
  void control(int request, long value = 0) const;

  /// A field of its /proc status that is a mask of bits, such as "SigCgt".
  std::uint64_t mask_in_status(std::string_view field) const;

  /// Field `number` of its /proc stat, counted as in proc(5).
  std::string stat_field(int number) const;
  std::string name() const;

  pid_t id;
  std::uint32_t service = 0; ///< Only the first has the tracer's own files.

private:
  /// None if the thread is dying.
  template <class Place, class Data>
  std::optional<long> ask(int request, Place place, Data data) const;

  /// Its own and its process's.
  std::vector<siginfo_t> queued_signals() const;
};

} // namespace covey
