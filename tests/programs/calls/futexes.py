import ctypes
import queue
import threading

from observe import LATER, c, later, longs, show

FUTEX, WAIT, WAKE = 202, 128, 129
word = ctypes.byref(ctypes.c_int(1))
show("another value", c, "syscall", FUTEX, word, WAIT, 2, None)
show("a timeout", c, "syscall", FUTEX, word, WAIT, 1, longs(0, 50_000_000), lasts=0.05)
show("nobody to wake", c, "syscall", FUTEX, word, WAKE, 1)

lock = threading.Lock()
lock.acquire()
show("a held lock refuses", lambda: not lock.acquire(timeout=0.05), lasts=0.05)
later(lock.release)
show("a released lock", lock.acquire, **LATER)

numbers, barrier = queue.Queue(2), threading.Barrier(8)


def give(number):
    barrier.wait()
    numbers.put(number)


for number in range(8):
    threading.Thread(target=give, args=(number,)).start()
print("a short queue", sorted(numbers.get() for _ in range(8)))
