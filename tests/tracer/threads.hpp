#pragma once

#include <sys/syscall.h>

#include "robot/tracer/guest.hpp"

namespace covey::test {

/// Threads that exist only in the tracer's tables.
struct Threads : GuestState {
  explicit Threads(std::uint64_t seed = 1) : GuestState(seed, {}) {}

  Thread& add(pid_t id, pid_t process) {
    threads.add_process(process, {});
    return threads.add({id, process, 1});
  }

  Thread& add_waiting(pid_t id, pid_t process, const Wait& wait) {
    Thread& thread = add(id, process);
    Registers registers;
    registers.replace_call(SYS_futex, {});
    thread.enter_call(registers);
    thread.begin_wait(wait);
    return thread;
  }

  pid_t choose() {
    const Thread* thread = scheduler.choose(threads, clock);
    return thread != nullptr ? thread->id : 0;
  }

  ClockPage page{};
  VirtualClock clock{page, {}};
};

} // namespace covey::test
