"""Agent 1 prints how many seconds a task takes over TCP to agent 2: tcp_times.py TASK [SIZE]."""

import contextlib
import os
import socket
import subprocess
import sys
import time

task, size = sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 1


def serve():
    with socket.create_server(("", 7000)) as server:
        server.accept()[0].close()
        if task == "connect":
            subprocess.run(["ip", "route", "add", "blackhole", "198.18.0.1"], check=True)
            return
        peer = server.accept()[0]
    while peer.recv(size, socket.MSG_WAITALL):
        peer.send(b"!")
        if task in ("retries", "user_timeout", "keepalive"):
            subprocess.run(["ip", "route", "add", "blackhole", "198.18.0.1"], check=True)
            return peer.detach()


def await_server():
    while socket.socket().connect_ex(("agent-2", 7000)) != 0:
        time.sleep(0.05)


def ask(peer, pieces=1):
    start = time.monotonic()
    for _ in range(pieces):
        peer.sendall(bytes(size // pieces))
    peer.recv(1)
    return time.monotonic() - start


def time_to_give_up(call, *arguments):
    time.sleep(0.5)  # Agent 2 falls silent.
    start = time.monotonic()
    with contextlib.suppress(TimeoutError):
        call(*arguments)
        sys.exit("it did not give up")
    return time.monotonic() - start


def measure():
    peer = socket.socket()

    def set_option(name, value):
        peer.setsockopt(socket.IPPROTO_TCP, name, value)

    if task == "connect":
        set_option(socket.TCP_SYNCNT, 2)
        return time_to_give_up(peer.connect, ("agent-2", 7000))
    peer.connect(("agent-2", 7000))
    first = ask(peer)
    if task == "request":
        return first
    if task == "two_writes":
        return sorted(ask(peer, 2) for _ in range(21))[10]
    if task == "keepalive":
        for name in socket.TCP_KEEPIDLE, socket.TCP_KEEPINTVL, socket.TCP_KEEPCNT:
            set_option(name, 2)
        peer.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        return time_to_give_up(peer.recv, 1)
    if task == "user_timeout":
        set_option(socket.TCP_USER_TIMEOUT, 5000)
    return time_to_give_up(ask, peer)


if os.environ["COVEY_ID"] == "2":
    serve()
    os._exit(0)
if task == "retries":
    with open("/proc/sys/net/ipv4/tcp_retries2", "w") as setting:
        setting.write("4")
await_server()
print(measure())
