"""Asserts with Antithesis's SDK, and knows nothing of Covey."""

import os
import socket

from antithesis.assertions import always, reachable, sometimes, unreachable
from antithesis.lifecycle import send_event, setup_complete

setup_complete({})
send_event("greeting", {"to": "all"})
reachable("it starts", {})
radio = socket.socket(type=socket.SOCK_DGRAM)
radio.settimeout(0.2)
radio.bind(("", 7000))
if os.environ["COVEY_ID"] == "1":
    while True:
        radio.settimeout(None)
        radio.sendto(*radio.recvfrom(99))
for tries in range(1, 99):
    try:
        radio.sendto(b"ping", ("agent-1", 7000))
        radio.recv(99)
        break
    except TimeoutError:
        always(tries < int(os.environ.get("PATIENCE", 99)), "it is patient", {"tries": tries})
else:
    unreachable("it gives up", {})
sometimes(tries > 4, "it has to wait long", {})
