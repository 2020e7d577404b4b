"""Publishes numbered readings. Its arguments are the broker, the QoS, and readings a second."""

import itertools
import sys
import time
import uuid

import paho.mqtt.client as mqtt

life = uuid.uuid4().hex[:8]  # So that a restart counts anew.
client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2, f"sensor-{life}", clean_session=False)
client.reconnect_delay_set(1, 4)
client.connect_async(sys.argv[1], keepalive=10)
client.loop_start()
while not client.is_connected():
    time.sleep(0.5)
for number in itertools.count():
    client.publish(f"readings/{life}", number, qos=int(sys.argv[2]))
    time.sleep(1 / float(sys.argv[3]))
