"""Gives each order to a vehicle, and exits with an error if two carry out the same."""

import json
import os
import queue
import sys
import time
from pathlib import Path

import paho.mqtt.client as mqtt

PATIENCE = 2  # Seconds, for a vehicle's answer.
CLOSING_TIME = 8  # It listens that long after the last order.
BOOK = Path("/data/orders.json")
site, orders = os.environ["SITE"], range(int(os.environ["ORDERS"]))
inbox: queue.SimpleQueue[list[str]] = queue.SimpleQueue()
vehicles: set[str] = set()
book: list[dict[str, str]] = json.loads(BOOK.read_text()) if BOOK.exists() else [{}, {}]
given, done = book


def save() -> None:
    BOOK.with_suffix(".new").write_text(json.dumps([given, done]))
    BOOK.with_suffix(".new").replace(BOOK)


def listen(seconds: float) -> None:
    time.sleep(seconds)
    while not inbox.empty():
        vehicle, *finished = inbox.get()
        vehicles.add(vehicle)
        for order in finished:
            if order not in done:
                print(f"order {order} is done")
            if done.setdefault(order, vehicle) != vehicle:
                sys.exit(f"order {order} was carried out twice, by {done[order]} and {vehicle}")
            save()


client = mqtt.Client()
client.on_connect = lambda *_: client.subscribe(f"{site}/status")
client.on_message = lambda _client, _data, message: inbox.put(message.payload.decode().split())
client.connect_async(os.environ["BROKER"], keepalive=10)
client.loop_start()
while len(vehicles) < 2:
    listen(0.5)
turn = 0
for order in map(str, orders):
    while order not in done:
        # The bug: a vehicle that is silent may still have the order.
        if order not in given or os.environ["ON_SILENCE"] == "reassign":
            turn += 1
            given[order] = sorted(vehicles)[turn % len(vehicles)]
            save()
        print(f"gave order {order} to {given[order]}")
        client.publish(f"{site}/orders/{given[order]}", order)
        deadline = time.monotonic() + PATIENCE
        while order not in done and time.monotonic() < deadline:
            listen(0.1)
        if order not in done:
            print(f"no word of order {order} after {PATIENCE} s")
listen(CLOSING_TIME)
print(f"all {len(done)} orders were carried out once")
