// Threads that race for a lock, yield, time out, and pass bytes through a pipe.

#include "bare.hpp"

namespace {

std::array<Thread, 4> threads;
std::atomic<int> lock;
std::array<int, 2> pipe_ends;
long order = 0;

void work(long number) {
  for (int round = 0; round < 40; ++round) {
    while (lock.exchange(1) != 0) {
      const timespec patience = span_of(millisecond / 20);
      call(SYS_futex, &lock, FUTEX_WAIT_PRIVATE, 1, round % 2 == 0 ? &patience : nullptr);
    }
    order = (order * 5 + number) % 1'000'000'007;
    round % 3 == 0 ? sleep_for(millisecond / 10) : call(SYS_sched_yield);
    lock = 0;
    call(SYS_futex, &lock, FUTEX_WAKE_PRIVATE, 1);
    call(SYS_write, pipe_ends[1], &order, sizeof order);
    for (const long end = now() + number * 30'000; now() < end;) {
    }
  }
}

} // namespace

void run(int /*agent*/) {
  call(SYS_pipe, &pipe_ends);
  for (long number = 0; Thread & thread : threads) {
    thread.start(work, ++number);
  }
  for (long count = 0, value = 0; count < 160; ++count) {
    call(SYS_read, pipe_ends[0], &value, sizeof value);
    observe(count, value);
  }
  for (Thread& thread : threads) {
    thread.join();
    observe(-1, order);
  }
}
