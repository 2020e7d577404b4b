"""Broadcasts what it knows ten times a second, with asyncio, beside a thread that counts."""

import asyncio
import json
import os
import socket
import threading
import time

known = {os.environ["COVEY_ID"]: 0}


class Listener(asyncio.DatagramProtocol):
    def datagram_received(self, data: bytes, addr: object) -> None:
        for name, count in json.loads(data).items():
            known[name] = max(count, known.get(name, 0))


def count() -> None:
    while True:
        time.sleep(1)
        known[os.environ["COVEY_ID"]] += 1


async def main() -> None:
    radio, _ = await asyncio.get_running_loop().create_datagram_endpoint(
        Listener, local_addr=("0.0.0.0", 9000), family=socket.AF_INET, allow_broadcast=True
    )
    while True:
        radio.sendto(json.dumps(known).encode(), ("255.255.255.255", 9000))
        await asyncio.sleep(0.1)


threading.Thread(target=count).start()
asyncio.run(main())
