"""Makes random calls on sockets, pipes, terminals, timers and files, and prints what it observes.

Usage: random_calls.py FIRST_SEED COUNT. A correct virtual time prints what the real kernel does.
"""

import contextlib
import ctypes
import errno
import fcntl
import os
import random
import select
import signal
import socket
import struct
import sys
import termios
import time
import tty
import zlib

libc = ctypes.CDLL(None, use_errno=True)
PATIENCE = 0.01  # A signal ends each wait after that long.
EVENTS = select.POLLIN | select.POLLOUT | select.POLLRDHUP


def c(name, *arguments):
    """Python's own functions would repeat the call after the signal."""
    signal.setitimer(signal.ITIMER_REAL, PATIENCE, PATIENCE)
    result = getattr(libc, name)(*arguments)
    error = ctypes.get_errno()
    signal.setitimer(signal.ITIMER_REAL, 0)
    return errno.errorcode[error] if result == -1 else result


class Program:
    def __init__(self, seed):
        self.dice = random.Random(seed)
        self.pick = self.dice.choice
        self.kinds = {}  # By descriptor.
        self.epoll = select.epoll()

    def step(self):
        if len(self.kinds) < 2 or self.dice.random() < 0.04:
            kind = self.pick(["pipe", "unix", "tcp", "udp", "pty", "timer", "event", "file"])
            made = getattr(self, f"open_{kind}")()
            self.kinds.update(dict.fromkeys(made, kind))
            return "open", kind, made
        fd = self.pick(sorted(self.kinds))
        kind = self.kinds[fd]
        calls = 4 * ["read", "write"] + [
            "poll",
            "select",
            "watch",
            "wait",
            "set_blocking",
            "unread",
        ]
        calls += self.pick([[], ["close"], ["dup"]])
        calls += {
            "pipe": ["splice"],
            "pty": ["set_mode", "set_mode", "flush"],
            "timer": 4 * ["set_timer"],
            "file": ["seek", "truncate", "size", "lock", "splice"],
            "event": [],
        }.get(kind, ["recv", "recv", "send", "shutdown", "set_timeout", "error"])
        name = self.pick(calls)
        try:
            seen = getattr(self, name)(fd)
        except (OSError, termios.error) as error:
            seen = errno.errorcode[error.args[0]]
        if kind == "pty":
            time.sleep(0.002)  # The real kernel hands the bytes over in the background.
        return name, kind, fd, seen

    def open_pipe(self):
        return os.pipe()

    def open_unix(self):
        kind = self.pick([socket.SOCK_STREAM, socket.SOCK_DGRAM, socket.SOCK_SEQPACKET])
        return [end.detach() for end in socket.socketpair(type=kind)]

    def open_tcp(self):
        with socket.create_server(("127.0.0.1", 0)) as server:
            ends = socket.create_connection(server.getsockname()), server.accept()[0]
        for end in ends:
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return [end.detach() for end in ends]

    def open_udp(self):
        ends = [socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) for _ in range(2)]
        for end in ends:
            end.bind(("::1", 0))
        for end, other in zip(ends, reversed(ends), strict=True):
            end.connect(other.getsockname())
        return [end.detach() for end in ends]

    def open_pty(self):
        ends = os.openpty()
        if self.pick([False, True]):
            tty.setraw(ends[1])
        return ends

    def open_timer(self):
        return [libc.timerfd_create(self.pick([time.CLOCK_MONOTONIC, time.CLOCK_REALTIME]), 0)]

    def open_event(self):
        return [os.eventfd(self.pick([0, 2]), self.pick([0, os.EFD_SEMAPHORE]))]

    def open_file(self):
        flags = os.O_CREAT | os.O_RDWR | self.pick([0, os.O_APPEND, os.O_TRUNC])
        return [os.open("/tmp/random", flags)]

    def data_for(self, fd):
        # The clocks give TCP other buffers, and a full terminal has no fixed size.
        large = [5000, 70_000] if self.kinds[fd] in ("pipe", "unix", "file") else []
        size = self.pick([0, 1, 8, 8, 30, 100, *large])
        return bytes(self.dice.choices(b"abc\n\r\t\x04\x7f", k=min(size, 100))).ljust(size)

    def take(self, name, fd, *flags):
        room = self.pick([0, 1, 8, 8, 50, 4096, 100_000])
        buffer = ctypes.create_string_buffer(room)
        result = c(name, fd, buffer, room, *flags)
        return room, flags, result, zlib.crc32(buffer.raw)

    def read(self, fd):
        return self.take("read", fd)

    def recv(self, fd):
        flags = [0, socket.MSG_PEEK, socket.MSG_DONTWAIT, socket.MSG_WAITALL, socket.MSG_TRUNC]
        return self.take("recv", fd, int(self.pick(flags) | self.pick(flags)))

    def write(self, fd):
        data = self.data_for(fd)
        return len(data), c("write", fd, data, len(data))

    def send(self, fd):
        data, flags = self.data_for(fd), int(self.pick([socket.MSG_DONTWAIT, socket.MSG_NOSIGNAL]))
        return len(data), flags, c("send", fd, data, len(data), flags)

    def splice(self, fd):
        to = self.pick([other for other, kind in self.kinds.items() if kind == "pipe"] or [fd])
        return to, c("splice", fd, None, to, None, 20, self.pick([0, os.SPLICE_F_NONBLOCK]))

    def poll(self, fd):
        events, timeout = self.pick([EVENTS, select.POLLIN, 0]), self.pick([0, 1, -1])
        entry = ctypes.create_string_buffer(struct.pack("ihh", fd, events, 0))
        return events, timeout, c("poll", entry, 1, timeout), entry.raw[6:8].hex()

    def select(self, _):
        return select.select(sorted(self.kinds), sorted(self.kinds), [], 0.001)

    def watch(self, fd):
        events = self.pick([select.POLLIN, EVENTS]) | self.pick([0, select.EPOLLONESHOT])
        with contextlib.suppress(FileNotFoundError):
            self.epoll.unregister(fd)
        return self.epoll.register(fd, events)

    def wait(self, _):
        return sorted(self.epoll.poll(self.pick([0, 0.001])))

    def set_blocking(self, fd):
        os.set_blocking(fd, self.pick([False, True]))
        return os.get_blocking(fd)

    def unread(self, fd):
        return struct.unpack("i", fcntl.ioctl(fd, termios.FIONREAD, bytes(4)))

    def close(self, fd):
        del self.kinds[fd]
        os.close(fd)

    def dup(self, fd):
        copy = os.dup(fd)
        self.kinds[copy] = self.kinds[fd]
        return copy

    def shutdown(self, fd):
        how = self.pick([0, 1, 2])
        return how, c("shutdown", fd, how)

    def set_timeout(self, fd):
        option = self.pick([socket.SO_RCVTIMEO, socket.SO_SNDTIMEO])
        return option, c("setsockopt", fd, socket.SOL_SOCKET, option, struct.pack("ll", 9, 0), 16)

    def error(self, fd):
        with socket.socket(fileno=os.dup(fd)) as copy:
            return copy.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR)

    def set_mode(self, fd):
        mode = termios.tcgetattr(fd)
        mode[3] = self.pick([0, 0, termios.ICANON]) | self.pick([0, termios.ECHO])
        wait = self.pick([0, 1, 5]), self.pick([0, 0, 100])
        mode[6][termios.VMIN], mode[6][termios.VTIME] = wait
        termios.tcsetattr(fd, termios.TCSANOW, mode)
        return mode[3], wait

    def flush(self, fd):
        return termios.tcflush(fd, self.pick([termios.TCIFLUSH, termios.TCOFLUSH]))

    def set_timer(self, fd):
        first, flags = self.pick([(0, 0), (0, 500_000), (900, 0)]), self.pick([0, 0, 1])
        before = (ctypes.c_long * 4)()
        times = struct.pack("4l", self.pick([0, 0, 0 if flags else 700]), 0, *first)
        result = c("timerfd_settime", fd, flags if first[0] == 0 else 0, times, before)
        time.sleep(0.002)
        return first, flags, result, before[0], round(before[2], -2)

    def seek(self, fd):
        return os.lseek(fd, self.pick([-5, 0, 40]), self.pick([0, 1, 2]))

    def truncate(self, fd):
        return os.ftruncate(fd, self.pick([0, 10, 9000]))

    def size(self, fd):
        return os.fstat(fd).st_size

    def lock(self, fd):
        how = self.pick([fcntl.LOCK_SH, fcntl.LOCK_EX, fcntl.LOCK_UN]) | self.pick(
            [0, fcntl.LOCK_NB]
        )
        return how, c("flock", fd, how)


signal.signal(signal.SIGALRM, lambda *_: None)
for seed in range(int(sys.argv[1]), int(sys.argv[1]) + int(sys.argv[2])):
    program = Program(seed)
    print("seed", seed)
    for _ in range(100):
        print(*program.step())
    for fd in list(program.kinds):
        program.close(fd)
    program.epoll.close()
    with contextlib.suppress(FileNotFoundError):
        os.remove("/tmp/random")
