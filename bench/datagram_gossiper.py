"""Broadcasts once a second, and sends ten datagrams a second to peers at random."""

import os
import random
import socket
import threading
import time

radio = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
radio.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
radio.bind(("", 9000))
peers = [socket.gethostbyname(f"agent-{n + 1}") for n in range(int(os.environ["COVEY_AGENTS"]))]


def listen() -> None:
    while True:
        radio.recv(2000)


threading.Thread(target=listen).start()
while True:
    for host in ["255.255.255.255", *random.choices(peers, k=10)]:
        time.sleep(random.uniform(0, 2 / 11))
        radio.sendto(bytes(200), (host, 9000))
