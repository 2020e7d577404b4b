"""Drives up and down its aisle, carries out each order once, and tells which it has done."""

import contextlib
import json
import math
import os
import socket
import time
from pathlib import Path

import paho.mqtt.client as mqtt

site, name = os.environ["SITE"], socket.gethostname()
journal = Path("/data") / name
journal.touch()
AISLES = [[90, 8], [10, 8]], [[5, 22], [60, 22]], [[139, 15], [70, 15]]  # Their ends, in metres.
drive = socket.socket(type=socket.SOCK_DGRAM)
drive.settimeout(0.1)
drive.connect(("127.0.0.1", 7470))
ends: list[list[int]] = []


def carry_out(_client: object, _data: object, message: mqtt.MQTTMessage) -> None:
    if (order := message.payload.decode()) not in journal.read_text().split():
        print("carrying out order", order)
        with journal.open("a") as file:
            print(order, file=file)


def steer() -> None:
    """Without wheels, as under Docker alone, no position comes, and it stands still."""
    with contextlib.suppress(OSError, KeyError):
        drive.send(json.dumps({"go_to": ends[0]} if ends else {}).encode())
        position = json.loads(drive.recv(65536))["step"]["position"][:2]
        if not ends:
            ends.extend(min(AISLES, key=lambda aisle: abs(aisle[0][1] - position[1])))
        elif math.dist(position, ends[0]) < 1:
            ends.reverse()


client = mqtt.Client()
client.on_connect = lambda *_: client.subscribe(f"{site}/orders/{name}")
client.on_message = carry_out
client.connect_async(os.environ["BROKER"], keepalive=10)
client.loop_start()
while True:
    steer()
    time.sleep(0.5)
    client.publish(f"{site}/status", " ".join([name, *journal.read_text().split()]))
