"""Takes a parcel to the drop point when it is its turn, and flies home."""

import json
import math
import os
import socket
import time
from dataclasses import dataclass
from typing import Any

from radio import GROUND_STATION, Radio

DROP = [20, 20, 3]
ROOM = 4  # Metres to the drone before it, at which it may set out.
PEER_SILENCE, GROUND_SILENCE = 1, 5  # Seconds.
WAITING, DELIVERING, DONE = range(3)


@dataclass
class Peer:
    heard: float = 0
    mode: int = WAITING
    distance: float = math.inf  # From the drop point.


def ask(**command: list[float]) -> dict[str, Any]:
    """The local interface stands for its flight controller."""
    controller.send(json.dumps(command).encode())
    seen: dict[str, Any] = json.loads(controller.recv(9999))["step"]
    return seen


def distance_to_drop(report: Any) -> float:
    """From degrees, by way of its own place in both units. That is exact enough nearby."""
    metres = 111_250
    north = (report.lat / 1e7 - home["latitude"]) * metres
    east = (
        (report.lon / 1e7 - home["longitude"]) * metres * math.cos(math.radians(home["latitude"]))
    )
    return math.dist([home["position"][0] + east, home["position"][1] + north], DROP[:2])


def is_out_of_the_way(peer: Peer) -> bool:
    # The bug: a drone that is silent may still be flying.
    if os.environ["ON_SILENCE"] == "go" and time.monotonic() - peer.heard > PEER_SILENCE:
        return True
    return peer.mode == DONE and peer.distance > ROOM


me = int(os.environ["COVEY_ID"])
controller = socket.socket(type=socket.SOCK_DGRAM)
controller.connect(("127.0.0.1", 7470))
radio, home = Radio(me), ask()
peers = {system: Peer(time.monotonic()) for system in [*range(1, me), GROUND_STATION]}
mode, arrived = WAITING, math.inf
while True:
    now, seen = time.monotonic(), ask()
    for message in radio.receive():
        if peer := peers.get(message.get_srcSystem()):
            peer.heard = now
            if message.get_type() == "HEARTBEAT":
                peer.mode = message.custom_mode
            elif message.get_type() == "GLOBAL_POSITION_INT":
                peer.distance = distance_to_drop(message)
    if math.dist(seen["position"], DROP) < 0.5:
        arrived = min(arrived, now)
    has_lost_ground = now - peers[GROUND_STATION].heard > GROUND_SILENCE
    if mode != DONE and (has_lost_ground or now > arrived + 1):
        print("lost the ground station" if has_lost_ground else "delivered")
        mode = DONE
        ask(go_to=home["position"])
    elif mode == WAITING and all(is_out_of_the_way(peers[before]) for before in range(1, me)):
        mode = DELIVERING
        ask(go_to=[*DROP])
    place = [round(seen[key] * 1e7) for key in ("latitude", "longitude")]
    height = round(seen["position"][2] * 1000)
    position = radio.link.global_position_int_encode(0, *place, height, height, 0, 0, 0, 0)
    radio.send(radio.heartbeat(mode), position)
    time.sleep(0.25)
