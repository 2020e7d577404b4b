"""Checks a sensor's numbers, in a persistent session. Its arguments are the broker and the QoS."""

import sys

import paho.mqtt.client as mqtt

QOS = int(sys.argv[2])
latest: dict[str, int] = {}


def greet(_client: object, _data: object, flags: mqtt.ConnectFlags, *_: object) -> None:
    if not flags.session_present:  # The broker has restarted, and promises nothing of the past.
        latest.clear()
        client.subscribe([("readings/#", QOS), ("$SYS/broker/connection/+/state", 1)])


def take(_client: object, _data: object, message: mqtt.MQTTMessage) -> None:
    number = int(message.payload)
    if message.topic.startswith("$SYS"):
        print("the bridge is", "up" if number else "down")
        return
    due = latest.get(message.topic, number - 1) + 1
    if number > due or (number < due and QOS == 2):
        print(f"reading {due} was due, but {number} came")
    elif number % 10 == 0:
        print("logged reading", number)
    latest[message.topic] = max(number, due - 1)


client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2, "logger", clean_session=False)
client.on_connect, client.on_message = greet, take
client.reconnect_delay_set(1, 4)
client.connect_async(sys.argv[1], keepalive=10)
client.loop_forever(retry_first_connection=True)
