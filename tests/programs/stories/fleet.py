"""Agent 1 gives out orders, and the last one again if it hears nothing. The others also chat."""

import os
import socket
import time

me, count = int(os.environ["COVEY_ID"]), int(os.environ["COVEY_AGENTS"])
radio = socket.socket(type=socket.SOCK_DGRAM)
radio.bind(("", 7000))
radio.settimeout(0.3)
if me == 1:
    time.sleep(1)
    for order, worker in enumerate([*range(2, 6), count - 1]):
        for target in worker, worker + 1:
            print(f"dispatch o{order} to {target}")
            radio.sendto(
                b"order o%d <img src=x onerror=alert(1)>" % order, (f"agent-{target}", 7000)
            )
            try:
                radio.recv(99)
                break
            except TimeoutError:
                continue
        time.sleep(0.1)
while me > 1:
    try:
        text, sender = radio.recvfrom(99)
        if text.startswith(b"order"):
            print(f"\x1b[33mEXECUTED {text.split()[1].decode()}\x1b[0m <b>now</b></script>")
            radio.sendto(b"done " + text.split()[1], sender)
    except TimeoutError:
        print("battery", int(time.time() * 10) % 100)
        radio.sendto(b"hello", (f"agent-{max(me - 1, 2)}", 7000))
