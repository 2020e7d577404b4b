"""A dispatcher and a vehicle with three independent bugs. MENDED names those that are mended."""

import contextlib
import os
import socket
import time

mended = os.environ.get("MENDED", "").split()
radio = socket.socket(type=socket.SOCK_DGRAM)
radio.bind(("", 7000))

if os.environ["COVEY_ID"] == "1":
    done, places, last_reading = set(), {}, 0
    while True:
        text, sender = radio.recvfrom(99)
        verb, number = text.decode().split()
        if verb == "reading":
            if int(number) < last_reading and "order" not in mended:
                print(f"BUG: reading {number} is older than {last_reading}")
            last_reading = int(number)
            continue
        if verb == "load":
            places[number] = "dock"
        elif "restart" in mended or places[number]:
            if number in done and "retry" not in mended:
                print(f"BUG: pallet p{number} was unloaded twice")
            done.add(number)
        radio.sendto(text, sender)

radio.settimeout(0.4)
for pallet in 1, 2:
    for verb in "load", "unload":
        time.sleep(0.3)
        for _ in range(3):
            radio.sendto(b"reading %d" % (time.time() * 1000), ("agent-1", 7000))
            time.sleep(0.002)
        request, answer = f"{verb} {pallet}".encode(), None
        while answer != request:
            radio.sendto(request, ("agent-1", 7000))
            with contextlib.suppress(TimeoutError):
                answer = radio.recv(99)
