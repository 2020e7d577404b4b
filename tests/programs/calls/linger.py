"""SO_LINGER, and what `close` then waits for."""

import contextlib
import os
import signal
import socket
import struct

from observe import LATER, c, later, show

OPTION = socket.SOL_SOCKET, socket.SO_LINGER
server = socket.create_server(("127.0.0.1", 0))
server.setsockopt(*OPTION, struct.pack("ii", 1, 1))


def stuck():
    """An accepted socket whose peer reads nothing, and that peer."""
    reader = socket.create_connection(server.getsockname())
    sender = server.accept()[0]
    sender.setblocking(False)
    with contextlib.suppress(BlockingIOError):
        while True:
            sender.send(bytes(10_000))
    return sender, reader


def drain(reader):
    while reader.recv(1 << 20):
        pass


sender, reader = stuck()
print("it is inherited", struct.unpack("ii", sender.getsockopt(*OPTION, 8)))
show("closing one of two descriptors", c, "close", os.dup(sender.fileno()))
show("closing the last, though it does not block", sender.close, lasts=1)

sender, reader = stuck()
later(drain, reader)
show("until the peer has all", sender.close, **LATER | {"slack": 0.02})

sender, reader = stuck()
later(reader.close)
show("until a reset", sender.close, **LATER)

sender, reader = stuck()
signal.signal(signal.SIGALRM, lambda *_: None)
signal.setitimer(signal.ITIMER_REAL, 0.05)
show("until a signal", c, "close", number := sender.detach(), **LATER)
show("after which it is closed", c, "close", number)

sender, reader = stuck()
reader.send(b"unread")
sender.setblocking(True)
sender.recv(1)
show("with unread data", sender.close)

sender, reader = stuck()
sender.setsockopt(*OPTION, struct.pack("ii", 0, 5))
print("switched off", struct.unpack("ii", sender.getsockopt(*OPTION, 8))[0])
show("it does not wait", sender.close)

sender, reader = stuck()
sender.setsockopt(*OPTION, struct.pack("ii", 1, 0))
show("without a time", sender.close)
show("it resets", drain, reader)
show("a listener", server.close)
