// An interval timer, a POSIX timer and a timerfd, all awaited through epoll.

#include <sys/epoll.h>
#include <sys/signalfd.h>
#include <sys/time.h>

#include "bare.hpp"

void run(int agent) {
  const long signals = 1L << (SIGALRM - 1) | 1L << (SIGUSR1 - 1);
  call(SYS_rt_sigprocmask, SIG_BLOCK, &signals, 0, 8);
  const itimerval rough{{0, 70'000}, {0, 10'000}};
  call(SYS_setitimer, ITIMER_REAL, &rough, 0);
  int timer = 0;
  const sigevent event{{}, SIGUSR1, SIGEV_SIGNAL};
  call(SYS_timer_create, CLOCK_REALTIME, &event, &timer);
  const itimerspec every{span_of(agent * 31L * millisecond), span_of(millisecond)};
  call(SYS_timer_settime, timer, 0, &every, 0);
  const long ticker = call(SYS_timerfd_create, CLOCK_MONOTONIC, 0);
  call(SYS_timerfd_settime, ticker, 0, &every, 0);
  const long epoll = call(SYS_epoll_create1, 0);
  for (const long source : {call(SYS_dup, ticker), call(SYS_signalfd, -1, &signals, 8)}) {
    const epoll_event wanted{EPOLLIN, {.fd = static_cast<int>(source)}};
    call(SYS_epoll_ctl, epoll, EPOLL_CTL_ADD, source, &wanted);
  }
  call(SYS_close, ticker);
  for (int round = 0; round < 150; ++round) {
    epoll_event ready{};
    signalfd_siginfo got{}; // Its first field is the signal, or a timerfd's count.
    if (call(SYS_epoll_wait, epoll, &ready, 1, 20) > 0) {
      call(SYS_read, ready.data.fd, &got, sizeof got);
    }
    observe(got.ssi_signo, call(SYS_timer_getoverrun, timer));
    if (round % 50 == 0) {
      sleep_for(200 * millisecond);
    }
  }
}
