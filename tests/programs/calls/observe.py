"""What these programs share. Each prints the same on the real kernel and in virtual time."""

import ctypes
import errno
import os
import threading
import time

libc = ctypes.CDLL(None, use_errno=True)

# A real host may be busy. In virtual time only the calls themselves take any, a microsecond each.
SLACK = 0.002 if os.path.exists("/dev/covey/clock") else 30
# A busy host may make the call before the wait has begun.
LATER = {"lasts": 0.049 if SLACK < 1 else 0, "slack": 0.001}


def is_about(seconds, least, slack=0):
    """`slack` is for what the real kernel may add too."""
    return least <= seconds <= least + slack + SLACK


def show(name, call, *arguments, lasts=0, slack=0):
    """Prints what a call gives or raises, and whether it took `lasts` seconds."""
    start = time.monotonic()
    try:
        result = call(*arguments)
    except OSError as error:
        result = errno.errorcode.get(error.errno, type(error).__name__)
    print(name, result, is_about(time.monotonic() - start, lasts, slack))


def c(name, *arguments):
    """A call of the C library, which Python does not repeat after a signal."""
    result = getattr(libc, name)(*arguments)
    return errno.errorcode[ctypes.get_errno()] if result == -1 else result


def longs(*values):
    return (ctypes.c_long * len(values))(*values)


def later(call, *arguments):
    """Makes the call in 50 ms. To what waits for that, give `**LATER`."""
    threading.Timer(0.05, call, arguments).start()
