"""MAVLink over UDP broadcast, which the drones and their ground station share."""

import socket
from typing import Any

from pymavlink.dialects.v20 import standard as mavlink

PORT = 14550
GROUND_STATION = 255


class Radio:
    def __init__(self, system: int) -> None:
        self.link = mavlink.MAVLink(None, system, 1)
        self.link.robust_parsing = True
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        self.socket.setblocking(False)
        self.socket.bind(("", PORT))

    def heartbeat(self, mode: int = 0) -> Any:
        return self.link.heartbeat_encode(0, 0, 0, mode, 0)

    def send(self, *messages: Any) -> None:
        data = b"".join(message.pack(self.link) for message in messages)
        self.socket.sendto(data, ("255.255.255.255", PORT))

    def receive(self) -> list[Any]:
        messages: list[Any] = []
        try:
            while True:
                messages += self.link.parse_buffer(self.socket.recv(2048)) or []
        except BlockingIOError:
            return messages
