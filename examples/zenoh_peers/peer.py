"""A Zenoh peer: it watches who is there, publishes its charge, and asks the others for maps."""

import itertools
import socket
import time
from pathlib import Path

import zenoh

NAME = socket.gethostname()
MAP = bytes(20_000)


def say(*words: object) -> None:
    """In one write, so that the lines of two threads do not mix."""
    print(" ".join(map(str, words)) + "\n", end="")


def sender_of(sample: zenoh.Sample) -> str:
    return str(sample.key_expr).split("/")[1]


def take_token(sample: zenoh.Sample) -> None:
    say("found" if sample.kind == zenoh.SampleKind.PUT else "lost", sender_of(sample))


def take_charge(sample: zenoh.Sample) -> None:
    say(sender_of(sample), "has a charge of", sample.payload.to_string())


# Zenoh looks for interfaces only at its start, and passes over those without a carrier.
while all("down" in file.read_text() for file in Path("/sys/class/net").glob("[ew]*/operstate")):
    time.sleep(0.2)
session = zenoh.open(zenoh.Config())
token = session.liveliness().declare_token(f"fleet/{NAME}")
watch = session.liveliness().declare_subscriber("fleet/*", take_token, history=True)
charges = session.declare_subscriber("fleet/*/charge", take_charge)
maps = session.declare_queryable(
    f"fleet/{NAME}/map", lambda query: query.reply(f"fleet/{NAME}/map", MAP)
)
for turn in itertools.count():
    session.put(f"fleet/{NAME}/charge", str(100 - turn % 100))
    replies = session.get("fleet/*/map", timeout=2)
    say("got", sum(reply.ok is not None for reply in replies), "maps")
    time.sleep(2)
