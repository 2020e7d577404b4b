"""Gives each vehicle three orders, until it says that they are done, and watches who is there."""

import time

import paho.mqtt.client as mqtt

present: set[str] = set()
done: set[str] = set()


def say(line: str) -> None:
    """In one write, so that the lines of two threads do not mix."""
    print(line + "\n", end="")


def set_presence(name: str, is_there: bool) -> None:
    if is_there != (name in present):
        say(f"found {name}" if is_there else f"lost {name}")
        present.symmetric_difference_update({name})


def take(_client: object, _data: object, message: mqtt.MQTTMessage) -> None:
    subject, name = message.topic.split("/")
    text = message.payload.decode()
    if subject == "presence":
        set_presence(name, text == "online")
    elif text not in done:
        done.add(text)
        say(f"order {text} is done")


def lose_all(*_: object) -> None:
    """Without the broker, it knows nothing of them."""
    for name in sorted(present):
        set_presence(name, False)


client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
client.on_connect = lambda *_: client.subscribe([("presence/+", 1), ("done/+", 1)])
client.on_message, client.on_disconnect = take, lose_all
client.reconnect_delay_set(1, 2)
client.connect_async("broker", keepalive=3)
client.loop_start()
while True:
    time.sleep(2)
    for name in sorted(present):
        if orders := [order for n in (1, 2, 3) if (order := f"{name}.{n}") not in done]:
            say(f"gave order {orders[0]}")
            client.publish(f"orders/{name}", orders[0], qos=1)
