"""What a robot's network does with no other robot."""

import socket
import subprocess
import threading
import time

from observe import show


def ip(words):
    return subprocess.check_output(["ip", *words.split()], text=True)


# A buffer that shrinks after the handshake drops segments, even on lo.
server = socket.create_server(("127.0.0.1", 7000))
sender = socket.create_connection(("127.0.0.1", 7000))
reader = server.accept()[0]
reader.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 20_000)
threading.Thread(target=lambda: [sender.sendall(bytes(700)) for _ in range(400)]).start()
time.sleep(0.3)
print("a slow reader gets", len(reader.recv(280_000, socket.MSG_WAITALL)))

reader.close()
sender.recv(1)
sender.close()
server.close()
show("a port in TIME_WAIT", socket.socket().bind, ("127.0.0.1", 7000))
show("the same with SO_REUSEADDR", lambda: socket.create_server(("127.0.0.1", 7000)).close())

ip("address add 192.0.2.7/24 dev eth0 valid_lft 1 preferred_lft 1")
print("a leased address is there", "192.0.2.7" in ip("address"))
time.sleep(3)
print("and then it is gone", "192.0.2.7" not in ip("address"))

ip("link set eth0 down")
ip("link set eth0 up")
time.sleep(0.5)
print("the link-local address is back", "fe80::" in ip("address show eth0"))
with open("/proc/sys/net/ipv4/tcp_retries2") as setting:
    print("tcp_retries2", setting.read())
