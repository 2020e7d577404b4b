"""Stands in for an autopilot: it takes off when told to, and lands if it loses the ground."""

import contextlib
import json
import os
import socket
import time
from typing import Any

from pymavlink import mavutil

mavlink = mavutil.mavlink
SYSTEM = int(os.environ.get("COVEY_ID", 1))
SILENCE = 5  # Seconds without the ground station's heartbeat.


def fly_at(height: float) -> None:
    """Covey's local interface moves the robot. Under Docker alone, nothing answers."""
    with contextlib.suppress(OSError, KeyError), socket.socket(type=socket.SOCK_DGRAM) as covey:
        covey.settimeout(0.1)
        covey.connect(("127.0.0.1", 7470))
        covey.send(b"{}")
        x, y, _ = json.loads(covey.recv(65536))["step"]["position"]
        covey.send(json.dumps({"go_to": [x, y, height]}).encode())


def connect(address: str) -> Any:
    return mavutil.mavlink_connection(f"udpout:{address}:14550", source_system=SYSTEM)


ground = socket.gethostbyname("ground")
link = connect(ground)
height, next_beat = 0.0, 0.0
heard: float | None = None
while True:
    now = time.monotonic()
    if heard is not None and now - heard > SILENCE:
        print("lost the ground station, so landing")
        height, heard = 0, None
    if now >= next_beat:
        next_beat = now + 1
        if (address := socket.gethostbyname("ground")) != ground:  # As after a new lease.
            link.close()
            ground, link = address, connect(address)
        state = mavlink.MAV_STATE_ACTIVE if height else mavlink.MAV_STATE_STANDBY
        link.mav.heartbeat_send(mavlink.MAV_TYPE_QUADROTOR, 0, 0, 0, state)
        fly_at(height)
    if (message := link.recv_match(blocking=True, timeout=0.25)) is None:
        continue
    if heard is None:
        print("found the ground station")
    heard = time.monotonic()
    if message.get_type() == "COMMAND_LONG" and message.target_system == SYSTEM:
        height = message.param7
        link.mav.command_ack_send(message.command, mavlink.MAV_RESULT_ACCEPTED)
