"""Agent 1 is a dispenser. Agent 2 orders three doses, and asks again when it gets no answer."""

import os
import socket
import time

radio = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
if socket.gethostname() == "agent-1":
    radio.bind(("", 7000))
    doses, served = 0, set()
    while True:
        order, sender = radio.recvfrom(99)
        if order not in served:
            doses += 1
            print("doses given:", doses)
        if os.environ.get("MENDED"):
            served.add(order)
        radio.sendto(b"done " + order, sender)

radio.settimeout(0.5)
for order in b"red", b"green", b"blue":
    time.sleep(1)
    while True:
        radio.sendto(order, ("agent-1", 7000))
        try:
            if radio.recv(99) == b"done " + order:
                break
        except TimeoutError:
            pass
