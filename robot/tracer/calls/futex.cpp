// Futexes. No thread ever waits on one in the kernel; they wake first in, first out.

#include "robot/tracer/calls/futex.hpp"

#include <climits>

#include <linux/futex.h>

#include "robot/tracer/call_table.hpp"

namespace covey {
namespace {

constexpr std::uint32_t any_bits = FUTEX_BITSET_MATCH_ANY;

void wake(Thread& thread) {
  thread.call->was_woken = true;
  thread.wait.reset();
}

bool has_changed(const Thread& thread) {
  return thread.read<std::uint32_t>(thread.wait->futex->address) != thread.wait->futex->value;
}

/// Another process may have a shared futex at any address with the same place in its page. Its
/// waiters wake if their value has changed, which futexes allow even if it was another.
long wake_waiters(Machine& machine, const Thread& waker, Address address, int most,
                  std::uint32_t bits = any_bits) {
  constexpr Address page = 4096;
  std::map<std::uint64_t, Thread*> by_turn;
  for (auto& [id, thread] : machine.threads) {
    if (!thread.wait || !thread.wait->futex || (thread.wait->futex->bits & bits) == 0) {
      continue;
    }
    const Wait::Futex& futex = *thread.wait->futex;
    const bool may_be_shared = futex.is_shared &&
                               (waker.call->integer(1) & FUTEX_PRIVATE_FLAG) == 0 &&
                               (futex.address - address) % page == 0;
    if (thread.process == waker.process
            ? futex.address == address
            : may_be_shared && (futex.address == address || has_changed(thread))) {
      by_turn[futex.turn] = &thread;
    }
  }
  long count = 0;
  for (const auto& [turn, thread] : by_turn) {
    if (count < std::max(most, 1) || thread->process != waker.process) {
      wake(*thread);
      ++count;
    }
  }
  return std::min<long>(count, std::max(most, 1));
}

/// False if the kernel would refuse the timeout.
bool read_timeout(Machine& machine, Thread& thread, Call& call, bool is_absolute, bool is_date) {
  if (call.has_waited || call[3] == 0) {
    return true;
  }
  const std::optional<Time> time = time_from(thread.read<timespec>(call[3]).value_or(timespec{-1}));
  if (time) {
    call.deadline = is_absolute ? Deadline{*time, is_date} : machine.clock.after(*time);
  }
  return time.has_value();
}

Decision wait_on(Machine& machine, Call& call, std::uint32_t value, std::uint32_t bits) {
  if (machine.clock.has_passed(call.deadline)) {
    return Decision::answer(-ETIMEDOUT);
  }
  const bool is_shared = (call.integer(1) & FUTEX_PRIVATE_FLAG) == 0;
  return Decision::wait_for(
      {.until = call.deadline,
       .futex = Wait::Futex{call[0], value, bits, is_shared, ++machine.futex_turns},
       .restarts = !call.deadline});
}

/// A lock with priority inheritance, whose word is its owner's id.
Decision lock_futex(Machine& machine, Thread& thread, Call& call, std::uint32_t word, bool waits) {
  const auto id = static_cast<std::uint32_t>(thread.id);
  if ((word & FUTEX_TID_MASK) == 0) {
    return Decision::answer(
        thread.write(call[0], word | id | (call.has_waited ? FUTEX_WAITERS : 0)));
  }
  if ((word & FUTEX_TID_MASK) == id || !waits) {
    return Decision::answer(waits ? -EDEADLK : -EAGAIN);
  }
  thread.write(call[0], word | FUTEX_WAITERS);
  return wait_on(machine, call, word | FUTEX_WAITERS, any_bits);
}

Decision on_futex(Machine& machine, Thread& thread, Call& call) {
  const int operation = call.integer(1) & FUTEX_CMD_MASK;
  const bool is_date = (call.integer(1) & FUTEX_CLOCK_REALTIME) != 0 || operation == FUTEX_LOCK_PI;
  const bool has_bits = operation == FUTEX_WAIT_BITSET || operation == FUTEX_WAKE_BITSET;
  const std::uint32_t bits = has_bits ? static_cast<std::uint32_t>(call[5]) : any_bits;
  if (operation == FUTEX_WAKE || operation == FUTEX_WAKE_BITSET) {
    return Decision::answer(wake_waiters(machine, thread, call[0], call.integer(2), bits));
  }
  const bool waits = operation == FUTEX_WAIT || operation == FUTEX_WAIT_BITSET;
  if (waits && call.was_woken) {
    return Decision::answer(0);
  }
  const std::optional<std::uint32_t> word = thread.read<std::uint32_t>(call[0]);
  if (!word || ((waits || operation == FUTEX_LOCK_PI || operation == FUTEX_LOCK_PI2) &&
                !read_timeout(machine, thread, call, operation != FUTEX_WAIT, is_date))) {
    return Decision::answer(word ? -EINVAL : -EFAULT);
  }
  switch (operation) {
  case FUTEX_WAIT:
  case FUTEX_WAIT_BITSET:
    return word == static_cast<std::uint32_t>(call[2])
               ? wait_on(machine, call, *word, bits)
               : Decision::answer(call.has_waited && machine.clock.has_passed(call.deadline)
                                      ? -ETIMEDOUT
                                      : -EAGAIN);
  case FUTEX_REQUEUE:
  case FUTEX_CMP_REQUEUE: // Those that would move to the other futex wake instead.
    return Decision::answer(operation == FUTEX_CMP_REQUEUE &&
                                    word != static_cast<std::uint32_t>(call[5])
                                ? -EAGAIN
                                : wake_waiters(machine, thread, call[0], INT_MAX));
  case FUTEX_WAKE_OP: // The kernel changes the second word.
    return Decision::run([&](long result) {
      return result < 0 ? result
                        : wake_waiters(machine, thread, call[0], call.integer(2)) +
                              wake_waiters(machine, thread, call[4], call.integer(3));
    });
  case FUTEX_LOCK_PI:
  case FUTEX_LOCK_PI2:
  case FUTEX_TRYLOCK_PI:
    return lock_futex(machine, thread, call, *word, operation != FUTEX_TRYLOCK_PI);
  case FUTEX_UNLOCK_PI:
    if ((*word & FUTEX_TID_MASK) != static_cast<std::uint32_t>(thread.id)) {
      return Decision::answer(-EPERM);
    }
    thread.write(call[0], std::uint32_t{0});
    wake_waiters(machine, thread, call[0], INT_MAX);
    return Decision::answer(0);
  default:
    return Decision::answer(-ENOSYS);
  }
}

} // namespace

void wake_changed_futexes(Machine& machine) {
  for (auto& [id, thread] : machine.threads) {
    if (thread.wait && thread.wait->futex && has_changed(thread)) {
      wake(thread);
    }
  }
}

void add_futex_calls(CallTable& table) { table.handle({SYS_futex}, on_futex); }

} // namespace covey
