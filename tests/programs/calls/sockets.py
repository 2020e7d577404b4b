import socket
import struct
import threading
import time

from observe import LATER, is_about, later, show

SO_TIMESTAMP = 29
ROUND_TRIP = {"slack": 0.002}
for family in socket.AF_INET, socket.AF_INET6:
    there = socket.getaddrinfo("agent-2", 9, family)[0][4]
    show("refused by a peer", socket.socket(family).connect, there, **ROUND_TRIP)
    udp = socket.socket(family, socket.SOCK_DGRAM)
    udp.connect(there)
    udp.send(b"x")
    show("unreachable port", udp.recv, 9, **ROUND_TRIP)
    udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, struct.pack("ll", 0, 50_000))
    show("a timeout", udp.recv, 9, lasts=0.04, slack=0.02)  # The kernel rounds to its tick.

    udp = socket.socket(family, socket.SOCK_DGRAM)
    udp.bind(("", 5000))
    udp.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMP, 1)
    time.sleep(0.1)  # The real kernel turns stamps on in the background.
    udp.sendto(b"x", ("127.0.0.1" if family == socket.AF_INET else "::1", 5000))
    sent = time.time()
    time.sleep(0.1)
    [(_, _, stamp)] = udp.recvmsg(9, 99)[1]
    seconds, microseconds = struct.unpack("ll", stamp)
    print("stamped on arrival", is_about(sent - seconds - microseconds / 1e6, -1e-6))
    udp.close()

    server = socket.create_server(("", 0), family=family)
    client = socket.socket(family)
    later(client.connect, server.getsockname())
    served = server.accept()[0]
    sender = threading.Thread(target=served.sendall, args=(bytes(3_000_000),))
    sender.start()
    print("a long stream", len(client.recv(3_000_000, socket.MSG_WAITALL)))
    sender.join()
    show("nothing waits", client.recv, 9, socket.MSG_DONTWAIT)
    later(served.close)
    show("its end", client.recv, 9, **LATER)

left, right = socket.socketpair()
later(left.send, b"pair")
show("a peek", right.recv, 9, socket.MSG_PEEK, **LATER)

server = socket.create_server(("127.0.0.1", 0))
server.setsockopt(socket.IPPROTO_TCP, socket.TCP_DEFER_ACCEPT, 1)
client = socket.create_connection(server.getsockname())
served = server.accept()[0]
client.setsockopt(socket.IPPROTO_TCP, socket.TCP_CORK, 1)
client.send(b"corked")
show("a silent client that corks", served.recv, 9)
served.send(b"more", socket.MSG_MORE)
show("a promise of more that is not kept", client.recv, 9)

show("nobody's address", socket.socket().connect, ("198.18.0.99", 9), lasts=2.9, slack=0.1)
show(
    "the same on IPv6",
    socket.socket(socket.AF_INET6).connect,
    ("fd63:6f76:6579::99", 9),
    lasts=2.9,
    slack=0.1,
)
