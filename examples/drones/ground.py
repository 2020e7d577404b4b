"""The ground station. The drones fly only while they hear it."""

import time

from radio import GROUND_STATION, Radio

radio = Radio(GROUND_STATION)
while True:
    radio.send(radio.heartbeat())
    radio.receive()
    time.sleep(1)
