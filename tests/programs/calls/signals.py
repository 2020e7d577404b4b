import os
import signal
import threading

from observe import LATER, c, is_about, later, longs, show

seen = []
signal.signal(signal.SIGUSR1, lambda number, _: seen.append(number))
main = threading.get_ident()


def interrupted(*call):
    """Signals until the call returns, since one signal could come before it begins."""
    done = threading.Event()

    def pester():
        while not done.wait(0.02):
            signal.pthread_kill(main, signal.SIGUSR1)

    thread = threading.Thread(target=pester)
    thread.start()
    result = c(*call)
    done.set()
    thread.join()
    return result


SOON = {"lasts": 0.02}
out, into = os.pipe()
left = longs(0, 0)
show("nanosleep", interrupted, "nanosleep", longs(100, 0), left, **SOON)
print("time left", is_about(100 - left[0] - left[1] / 1e9, -0.001, 0.021))
show("pause", interrupted, "pause", **SOON)
show("poll", interrupted, "poll", None, 0, -1, **SOON)
show("read", interrupted, "read", out, left, 1, **SOON)
show("sigsuspend", interrupted, "sigsuspend", longs(*[0] * 16), **SOON)
signal.siginterrupt(signal.SIGUSR1, False)
later(os.write, into, b"x")
show("read with SA_RESTART", interrupted, "read", out, left, 1, **LATER)
print("handled", set(seen))

signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR2])
show("sigtimedwait", signal.sigtimedwait, [signal.SIGUSR2], 0.05, lasts=0.05)
later(signal.pthread_kill, main, signal.SIGUSR2)
show("sigwait", signal.sigwait, [signal.SIGUSR2], **LATER)
descriptor = c("signalfd", -1, longs(1 << (signal.SIGUSR2 - 1), *[0] * 15), 0)
later(signal.pthread_kill, main, signal.SIGUSR2)
show("signalfd", lambda: os.read(descriptor, 128)[0], **LATER)
