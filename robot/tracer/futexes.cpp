#include "robot/tracer/futexes.hpp"

namespace covey {
namespace {

void wake_waiter(Thread& thread) {
  thread.call->was_woken = true;
  thread.end_wait();
}

bool has_changed(const Thread& thread) {
  return thread.read<std::uint32_t>(thread.wait().futex->address) != thread.wait().futex->value;
}

} // namespace

// Another process may have mapped a shared futex at any address with the same place in its page.
// Such a waiter wakes if its value has changed. Should it be another futex after all, that is a
// spurious wake-up, which futexes allow.
long Futexes::wake(ThreadTable& threads, pid_t process, Address address, bool is_shared, int most,
                   std::uint32_t bits) {
  constexpr Address page = 4096;
  std::map<std::uint64_t, Thread*> by_turn;
  for (Thread& thread : threads.all()) {
    const std::optional<Wait::Futex>& futex = thread.wait().futex;
    if (!futex || (futex->bits & bits) == 0) {
      continue;
    }
    const bool may_be_shared =
        futex->is_shared && is_shared && (futex->address - address) % page == 0;
    if (thread.process == process
            ? futex->address == address
            : may_be_shared && (futex->address == address || has_changed(thread))) {
      by_turn[futex->turn] = &thread;
    }
  }
  long count = 0;
  for (const auto& [turn, thread] : by_turn) {
    if (count < std::max(most, 1) || thread->process != process) {
      wake_waiter(*thread);
      ++count;
    }
  }
  return std::min<long>(count, std::max(most, 1));
}

void Futexes::wake_changed(ThreadTable& threads) {
  for (Thread& thread : threads.all()) {
    if (thread.wait().futex && has_changed(thread)) {
      wake_waiter(thread);
    }
  }
}

} // namespace covey
