"""Carries out each order once, however often it comes, and leaves a will with the broker."""

import os
import socket
from pathlib import Path

import paho.mqtt.client as mqtt

NAME = socket.gethostname()
journal = Path(os.environ.get("COVEY_DISK", "."), "journal")  # That folder outlives a crash.
journal.touch()


def greet(*_: object) -> None:
    client.subscribe(f"orders/{NAME}", qos=1)
    client.publish(f"presence/{NAME}", "online", qos=1, retain=True)


def carry_out(_client: object, _data: object, message: mqtt.MQTTMessage) -> None:
    if (order := message.payload.decode()) not in journal.read_text().split():
        with journal.open("a") as file:
            print(order, file=file)
        print("carrying out order", order)
    client.publish(f"done/{NAME}", order, qos=1)


client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2, client_id=NAME)
client.on_connect, client.on_message = greet, carry_out
client.will_set(f"presence/{NAME}", "offline", qos=1, retain=True)
client.reconnect_delay_set(1, 2)
client.connect_async("broker", keepalive=3)
client.loop_forever(retry_first_connection=True)
