"""Sends or counts UDP datagrams of 1,472 bytes, by the robot's uptime.

datagrams.py START SECONDS            prints how many arrive
datagrams.py START SECONDS HOST GAP   sends one every GAP seconds, and prints how many

They begin at START, and count from a second later, for SECONDS.
"""

import socket
import sys
import time

start = float(sys.argv[1])
first, end = start + 1, start + 1 + float(sys.argv[2])
radio = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
radio.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
radio.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
zero = time.monotonic()
count = 0
if len(sys.argv) > 3:
    peer, gap, due = (socket.gethostbyname(sys.argv[3]), 9000), float(sys.argv[4]), start
    while due < end:
        time.sleep(max(zero + due - time.monotonic(), 0))
        radio.sendto(bytes(1472), peer)
        count += due >= first
        due += gap
else:
    radio.bind(("", 9000))
    while (left := zero + end - time.monotonic()) > 0:
        radio.settimeout(left)
        try:
            radio.recv(2000)
            count += time.monotonic() - zero >= first
        except TimeoutError:
            break
print(count)
