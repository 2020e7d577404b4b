#pragma once

#include "robot/tracer/thread_table.hpp"

namespace covey {

/// The queues of a robot's futexes. No thread ever waits on one in the kernel. The waiters are the
/// threads whose `Wait` names a futex, and they wake first in, first out.
class Futexes {
public:
  static constexpr std::uint32_t any_bits = ~0U;

  /// A place at the end of that futex's queue.
  Wait::Futex join(Address address, std::uint32_t value, std::uint32_t bits, bool is_shared) {
    return {address, value, bits, is_shared, ++turns_};
  }

  /// As FUTEX_WAKE_BITSET from a thread of that process. Returns how many have woken.
  static long wake(ThreadTable& threads, pid_t process, Address address, bool is_shared, int most,
                   std::uint32_t bits = any_bits);

  /// After a thread's end, when the kernel has changed the futexes of its joiners and of its robust
  /// locks.
  static void wake_changed(ThreadTable& threads);

private:
  std::uint64_t turns_ = 0;
};

} // namespace covey
