"""Finds each frame's brightest pixel, tells the other rovers, and counts those that it hears."""

import socket
from pathlib import Path

link = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
link.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
link.bind(("", 7100))
heard: set[str] = set()
while True:
    data, (sender, _) = link.recvfrom(99)
    if sender == "127.0.0.1":
        frame = Path(data.decode()).read_bytes()
        link.sendto(b"%d" % frame.index(max(frame)), ("255.255.255.255", 7100))
        print("sightings from", len(heard), "rovers")
    else:
        heard.add(sender)
