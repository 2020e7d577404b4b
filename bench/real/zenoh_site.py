"""A Zenoh session with a liveliness token, which prints whose tokens come and go.

Its arguments are its mode, and the hosts to connect to.
"""

import json
import socket
import sys
import time

import zenoh

NAME = socket.gethostname()


def take_token(sample: zenoh.Sample) -> None:
    word = "found" if sample.kind == zenoh.SampleKind.PUT else "lost"
    print(f"{word} {str(sample.key_expr).split('/')[1]}\n", end="")  # One write: threads mix.


settings = {
    "mode": sys.argv[1],
    "listen": {"endpoints": ["tcp/0.0.0.0:7447"]},
    "connect": {"endpoints": [f"tcp/{host}:7447" for host in sys.argv[2:]]},
    "scouting": {"multicast": {"enabled": False}},
}
session = zenoh.open(zenoh.Config.from_json5(json.dumps(settings)))
token = session.liveliness().declare_token(f"alive/{NAME}")
watch = session.liveliness().declare_subscriber("alive/*", take_token, history=True)
while True:
    time.sleep(60)
