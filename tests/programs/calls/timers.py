import os
import signal
import time

from observe import c, is_about, longs, show

signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGALRM])


def ring(times=1):
    return [signal.sigwait([signal.SIGALRM]) for _ in range(times)]


signal.alarm(100)
print("alarm's rest", is_about(100 - signal.alarm(0), 0))
show("setitimer", lambda: signal.setitimer(signal.ITIMER_REAL, 0.05, 0.02) and ring(3), lasts=0.09)
print("its interval", signal.setitimer(signal.ITIMER_REAL, 0)[1])
signal.sigtimedwait([signal.SIGALRM], 0)

timer = longs(0)
c("timer_create", time.CLOCK_MONOTONIC, None, timer)
soon = longs(0, 0, 0, 50_000_000)
show("a POSIX timer", lambda: (c("timer_settime", timer[0], 0, soon, None), ring()), lasts=0.05)
show("deleted", c, "timer_delete", timer[0])
show("deleted twice", c, "timer_delete", timer[0])

descriptor = c("timerfd_create", time.CLOCK_MONOTONIC, 0)
show(
    "timerfd",
    lambda: (c("timerfd_settime", descriptor, 0, soon, None), os.read(descriptor, 8)),
    lasts=0.05,
)
c("timerfd_settime", descriptor, 0, longs(0, 10_000_000, 0, 1), None)
time.sleep(0.1)
print(
    "missed expiries", is_about(int.from_bytes(os.read(descriptor, 8), "little") / 100, 0.1, 0.01)
)
c("timerfd_settime", descriptor, 0, longs(0, 0, 0, 0), None)
os.set_blocking(descriptor, False)
show("disarmed", os.read, descriptor, 8)
