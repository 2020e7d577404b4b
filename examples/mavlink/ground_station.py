"""A ground station: it sends each drone up until that acknowledges, and watches who is there."""

import time

from pymavlink import mavutil

mavlink = mavutil.mavlink
HEIGHT = 10  # Metres.
SILENCE = 3  # Seconds without a heartbeat.

link = mavutil.mavlink_connection("udpin:0.0.0.0:14550", source_system=255)
heard: dict[int, float] = {}
next_beat = 0.0
while True:
    now = time.monotonic()
    if now >= next_beat:
        next_beat = now + 1
        link.mav.heartbeat_send(mavlink.MAV_TYPE_GCS, mavlink.MAV_AUTOPILOT_INVALID, 0, 0, 0)
    for system in [system for system, when in heard.items() if now - when > SILENCE]:
        print("lost system", system)
        del heard[system]
    if (message := link.recv_match(blocking=True, timeout=0.25)) is None:
        continue
    system = message.get_srcSystem()
    if message.get_type() == "COMMAND_ACK":
        print("system", system, "takes off")
    elif message.get_type() == "HEARTBEAT":
        if system not in heard:
            print("found system", system)
        heard[system] = time.monotonic()
        if message.system_status == mavlink.MAV_STATE_STANDBY:
            link.mav.command_long_send(system, 0, mavlink.MAV_CMD_NAV_TAKEOFF, *[0] * 7, HEIGHT)
