#pragma once

#include "robot/tracer/snapshot/puppets.hpp"
#include "robot/tracer/thread.hpp"

namespace covey {

/// A thread's registers and signals. All throws `RunError`.
class ThreadImage {
public:
  /// None while the kernel keeps more of it, as between a signal and the restart of a call.
  static std::optional<ThreadImage> of(const Thread& thread);

  void save(std::string& bytes) const;
  static ThreadImage from(std::string_view& bytes);

  /// Call these in turn: the first for all threads, and the second once their puppets are released.
  void restore_signals(const Thread& thread, Puppets& puppets) const;
  void restore_registers(const Thread& thread) const;

private:
  Registers registers_;
  std::uint64_t blocked_ = 0;
  std::string vector_registers_;
  std::vector<siginfo_t> own_signals_;
  std::vector<siginfo_t> process_signals_; ///< Only a leader has them.
};

} // namespace covey
