// Signals that interrupt calls, and children that exit, are stopped and are killed.

#include <poll.h>

#include "bare.hpp"

extern "C" void return_from_handler();
asm("return_from_handler: mov $15, %eax; syscall");

namespace {

void handle(int signal, long flags) {
  constexpr long has_restorer = 0x400'0000;
  void (*handler)(int) = [](int number) { observe(0, number); };
  const std::array<long, 4> action{reinterpret_cast<long>(handler), flags | has_restorer,
                                   reinterpret_cast<long>(&return_from_handler)};
  call(SYS_rt_sigaction, signal, &action, 0, 8);
}

void pester(long parent, int pipe) {
  for (int round = 0; round < 6; ++round) {
    sleep_for(7 * millisecond);
    call(SYS_kill, parent, round < 4 ? SIGUSR1 : SIGUSR2);
  }
  call(SYS_write, pipe, "x", 1);
  for (;;) {
    observe(9, sleep_for(3 * millisecond));
  }
}

} // namespace

void run(int /*agent*/) {
  handle(SIGUSR1, 0);
  handle(SIGUSR2, SA_RESTART);
  std::array<int, 2> pipe{};
  call(SYS_pipe, &pipe);
  const long parent = call(SYS_getpid);
  const long child = call(SYS_fork);
  if (child == 0) {
    pester(parent, pipe[1]);
  }
  timespec left = span_of(1000 * millisecond);
  observe(1, call(SYS_nanosleep, &left, &left));
  observe(2, left.tv_nsec);
  pollfd readable{pipe[0], POLLIN};
  observe(3, call(SYS_ppoll, &readable, 1, &left, 0, 8));
  observe(4, left.tv_nsec);
  observe(5, call(SYS_pause));
  for (int round = 0; round < 2; ++round) {
    observe(6, call(SYS_read, pipe[0], &left, 1));
  }
  for (const int signal : {SIGSTOP, SIGCONT, SIGKILL}) {
    sleep_for(10 * millisecond);
    observe(7, call(SYS_kill, child, signal));
  }
  int status = 0;
  observe(8, call(SYS_wait4, child, &status, 0, 0));
  observe(8, status);
}
