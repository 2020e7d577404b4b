"""What these programs share. Each prints the same on the real kernel and in virtual time."""

import ctypes
import errno
import threading
import time

libc = ctypes.CDLL(None, use_errno=True)


def show(name, call, *arguments, lasts=None):
    """Prints what a call gives or raises, and whether it took `lasts` seconds or more."""
    start = time.monotonic()
    try:
        result = call(*arguments)
    except OSError as error:
        result = errno.errorcode.get(error.errno, type(error).__name__)
    print(name, result, "" if lasts is None else time.monotonic() - start >= lasts)


def c(name, *arguments):
    """A call of the C library, which Python does not repeat after a signal."""
    result = getattr(libc, name)(*arguments)
    return errno.errorcode[ctypes.get_errno()] if result == -1 else result


def longs(*values):
    return (ctypes.c_long * len(values))(*values)


def later(call, *arguments):
    threading.Timer(0.05, call, arguments).start()
