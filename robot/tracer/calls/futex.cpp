// The operations of `futex`. ../futexes.hpp has the queues.

#include <climits>

#include <linux/futex.h>

#include "robot/tracer/call_table.hpp"

namespace covey {
namespace {

bool is_shared(const Call& call) { return (call.integer(1) & FUTEX_PRIVATE_FLAG) == 0; }

long wake_waiters(Guest& guest, const Thread& waker, Address address, int most,
                  std::uint32_t bits = Futexes::any_bits) {
  const long count =
      Futexes::wake(guest.threads, waker.process, address, is_shared(*waker.call), most, bits);
  if (count > 0) {
    guest.scheduler.note_progress();
  }
  return count;
}

/// False if the kernel would refuse the timeout.
bool read_timeout(Guest& guest, Thread& thread, Call& call, bool is_absolute, bool is_date) {
  if (call.has_waited || call[3] == 0) {
    return true;
  }
  const std::optional<Time> time = time_from(thread.read<timespec>(call[3]).value_or(timespec{-1}));
  if (time) {
    call.deadline = is_absolute ? Deadline{*time, is_date} : guest.clock.after(*time);
  }
  return time.has_value();
}

Decision wait_on(Guest& guest, Call& call, std::uint32_t value, std::uint32_t bits) {
  if (guest.clock.has_passed(call.deadline)) {
    return Decision::answer(-ETIMEDOUT);
  }
  return Decision::wait_for({.until = call.deadline,
                             .futex = guest.futexes.join(call[0], value, bits, is_shared(call)),
                             .restarts = !call.deadline});
}

/// A lock with priority inheritance, whose word is its owner's id.
Decision lock_futex(Guest& guest, Thread& thread, Call& call, std::uint32_t word, bool waits) {
  const auto id = static_cast<std::uint32_t>(thread.id);
  if ((word & FUTEX_TID_MASK) == 0) {
    return Decision::answer(
        thread.write(call[0], word | id | (call.has_waited ? FUTEX_WAITERS : 0)));
  }
  if ((word & FUTEX_TID_MASK) == id || !waits) {
    return Decision::answer(waits ? -EDEADLK : -EAGAIN);
  }
  thread.write(call[0], word | FUTEX_WAITERS);
  return wait_on(guest, call, word | FUTEX_WAITERS, Futexes::any_bits);
}

Decision on_futex(Guest& guest, Thread& thread, Call& call) {
  const int operation = call.integer(1) & FUTEX_CMD_MASK;
  const bool is_date = (call.integer(1) & FUTEX_CLOCK_REALTIME) != 0 || operation == FUTEX_LOCK_PI;
  const bool has_bits = operation == FUTEX_WAIT_BITSET || operation == FUTEX_WAKE_BITSET;
  const std::uint32_t bits = has_bits ? static_cast<std::uint32_t>(call[5]) : Futexes::any_bits;
  if (operation == FUTEX_WAKE || operation == FUTEX_WAKE_BITSET) {
    return Decision::answer(wake_waiters(guest, thread, call[0], call.integer(2), bits));
  }
  const bool waits = operation == FUTEX_WAIT || operation == FUTEX_WAIT_BITSET;
  if (waits && call.was_woken) {
    return Decision::answer(0);
  }
  if (waits && call.has_waited && guest.clock.has_passed(call.deadline)) {
    return Decision::answer(-ETIMEDOUT);
  }
  const std::optional<std::uint32_t> word = thread.read<std::uint32_t>(call[0]);
  if (!word || ((waits || operation == FUTEX_LOCK_PI || operation == FUTEX_LOCK_PI2) &&
                !read_timeout(guest, thread, call, operation != FUTEX_WAIT, is_date))) {
    return Decision::answer(word ? -EINVAL : -EFAULT);
  }
  switch (operation) {
  case FUTEX_WAIT:
  case FUTEX_WAIT_BITSET:
    return word == static_cast<std::uint32_t>(call[2]) ? wait_on(guest, call, *word, bits)
                                                       : Decision::answer(-EAGAIN);
  case FUTEX_REQUEUE:
  case FUTEX_CMP_REQUEUE: // Those that would move to the other futex wake instead.
    return Decision::answer(operation == FUTEX_CMP_REQUEUE &&
                                    word != static_cast<std::uint32_t>(call[5])
                                ? -EAGAIN
                                : wake_waiters(guest, thread, call[0], INT_MAX));
  case FUTEX_WAKE_OP: // The kernel changes the second word.
    return Decision::run([&](long result) {
      return result < 0 ? result
                        : wake_waiters(guest, thread, call[0], call.integer(2)) +
                              wake_waiters(guest, thread, call[4], call.integer(3));
    });
  case FUTEX_LOCK_PI:
  case FUTEX_LOCK_PI2:
  case FUTEX_TRYLOCK_PI:
    return lock_futex(guest, thread, call, *word, operation != FUTEX_TRYLOCK_PI);
  case FUTEX_UNLOCK_PI:
    if ((*word & FUTEX_TID_MASK) != static_cast<std::uint32_t>(thread.id)) {
      return Decision::answer(-EPERM);
    }
    thread.write(call[0], std::uint32_t{0});
    wake_waiters(guest, thread, call[0], INT_MAX);
    return Decision::answer(0);
  default:
    return Decision::answer(-ENOSYS);
  }
}

} // namespace

void add_futex_calls(CallTable& table) { table.handle({SYS_futex}, on_futex); }

} // namespace covey
