"""Stores 60 numbered orders in a JetStream stream of three replicas, and then reads them back."""

import asyncio
import os
from pathlib import Path

import nats

ORDERS = 60
journal = Path(os.environ["COVEY_DISK"], "acknowledged")
SERVERS = [f"nats://server-{number}" for number in (1, 2, 3)]


async def ignore(_error: Exception) -> None:
    pass


async def store(stream: nats.js.JetStreamContext) -> None:
    if not journal.exists():
        await stream.add_stream(name="orders", subjects=["orders"], num_replicas=3)
        journal.touch()
    for number in range(journal.stat().st_size, ORDERS):
        await stream.publish("orders", b"%d" % number, headers={"Nats-Msg-Id": str(number)})
        os.truncate(journal, number + 1)
        await asyncio.sleep(0.5)


async def check(stream: nats.js.JetStreamContext) -> None:
    state = (await stream.stream_info("orders")).state
    places = range(state.first_seq, state.last_seq + 1) if state.messages else []
    stored = [int((await stream.get_msg("orders", place)).data) for place in places]
    if missing := sorted(set(range(ORDERS)) - set(stored)):
        print("acknowledged orders are missing:", missing)
    else:
        print("all orders are there" if stored == sorted(set(stored)) else f"disorder: {stored}")


async def main() -> None:
    timing = {"max_reconnect_attempts": -1, "reconnect_time_wait": 1, "ping_interval": 2}
    stream = (await nats.connect(SERVERS, error_cb=ignore, **timing)).jetstream(timeout=2)
    while True:
        try:
            await store(stream)
            await check(stream)
            await asyncio.sleep(5)
        except (nats.errors.Error, TimeoutError) as error:
            print("trying again after:", error)
            await asyncio.sleep(1)


asyncio.run(main())
