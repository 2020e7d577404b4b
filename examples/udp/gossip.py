"""Spreads a message by UDP broadcast: whoever has it repeats it. An argument is the message.

It would run unchanged on robots that share a wireless network.
"""

import socket
import sys
import time

PORT = 9000
REPEAT_SECONDS = 0.05
# Optional: where an emulator takes a robot's progress. On a real robot no one listens there.
TELEMETRY = ("127.0.0.1", 7470)


def main() -> None:
    radio = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    radio.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
    radio.bind(("", PORT))
    if len(sys.argv) > 1:
        message = sys.argv[1].encode()
    else:
        message, (sender, _) = radio.recvfrom(1500)
        print(f"heard {message.decode()!r} from {sender}", flush=True)
    radio.sendto(b'{"state": [1]}', TELEMETRY)
    while True:
        radio.sendto(message, ("255.255.255.255", PORT))
        time.sleep(REPEAT_SECONDS)


if __name__ == "__main__":
    main()
