"""Says by which of its names it hears the drone, whenever that changes."""

import socket

radio = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
radio.bind(("", 7000))
last = ""
while True:
    _, (sender, _) = radio.recvfrom(999)
    if sender != last:
        print("hears", socket.gethostbyaddr(sender)[0])
    last = sender
