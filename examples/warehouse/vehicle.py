"""Carries out the orders that it gets, each once, and keeps telling which it has done."""

import os
import socket
import time
from pathlib import Path

import paho.mqtt.client as mqtt

site, name = os.environ["SITE"], socket.gethostname()
journal = Path("/data") / name
journal.touch()


def carry_out(_client: object, _data: object, message: mqtt.MQTTMessage) -> None:
    if (order := message.payload.decode()) not in journal.read_text().split():
        print("carrying out order", order)
        with journal.open("a") as file:
            print(order, file=file)


client = mqtt.Client()
client.on_connect = lambda *_: client.subscribe(f"{site}/orders/{name}")
client.on_message = carry_out
client.connect_async(os.environ["BROKER"], keepalive=10)
client.loop_start()
while True:
    time.sleep(0.5)
    client.publish(f"{site}/status", " ".join([name, *journal.read_text().split()]))
