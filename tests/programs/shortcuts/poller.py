"""Polls from two threads until its calls stop it no more, and then changes what they stand for."""

import ctypes
import os
import select
import signal
import socket
import threading
import time

libc = ctypes.CDLL(None, use_errno=True)
radio = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
radio.bind(("127.0.0.1", 4000))
radio.setblocking(False)
number = radio.fileno()
events = select.epoll()
events.register(radio, select.POLLIN)


def say(*words):
    print(*words, f"@{time.monotonic_ns()}")


def read():
    buffer = ctypes.create_string_buffer(9)
    size = libc.read(number, buffer, 9)
    return buffer.value if size >= 0 else -ctypes.get_errno()


def churn(turns):
    for turn in range(turns):
        assert read() == -11 and not select.select([radio], [], [], 0)[0] and not events.poll(0)
        for _ in range(2):
            radio.sendto(b"%d" % turn, ("127.0.0.1", 4000))
        assert events.poll(1) and radio.recvfrom(9)[0] == read() == b"%d" % turn
        if turn % 20 == 0:
            time.sleep(0.001)


def idle():
    waiting = select.poll()
    for _ in range(3000):  # Enough in a row to take strides.
        waiting.poll(0)


def later(work):
    thread = threading.Timer(0.05, work)
    thread.start()
    return thread


signal.signal(signal.SIGALRM, lambda *_: None)
signal.setitimer(signal.ITIMER_REAL, 0.0003, 0.0003)
churn(100)
other = later(idle)
churn(2000)
other.join()
signal.setitimer(signal.ITIMER_REAL, 0)
say("bad timeout", libc.syscall(23, 0, None, None, None, ctypes.c_long(8)), ctypes.get_errno())
say("bad list", libc.poll(ctypes.c_long(8), 1, 0), ctypes.get_errno())
say("no epoll", libc.epoll_wait(number, ctypes.create_string_buffer(12), 1, 5), ctypes.get_errno())

churn(5)
start = time.monotonic()
say("waits", events.poll(0.05), time.monotonic() - start >= 0.05)

churn(5)
if os.fork() == 0:
    churn(50)
    radio.setblocking(True)
    os._exit(0)
os.wait()
later(lambda: radio.sendto(b"blocked", ("127.0.0.1", 4000)))
say("made to block by a child", read())

radio.setblocking(False)
churn(5)
out, into = os.pipe()
os.dup2(out, number)
later(lambda: os.write(into, b"pipe"))
say("now a pipe", read())
print("done", flush=True)
os.read(0, 1)
