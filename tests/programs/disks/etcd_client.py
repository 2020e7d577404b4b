"""Raises a counter in agent 1's etcd, and complains if that has less than it had confirmed."""

import base64
import json
import socket
import time


def ask(verb, **fields):
    body = json.dumps({k: base64.b64encode(str(v).encode()).decode() for k, v in fields.items()})
    with socket.create_connection(("agent-1", 2379), timeout=0.5) as stream:
        head = f"POST /v3/kv/{verb} HTTP/1.0\r\nContent-Length: {len(body)}\r\n\r\n"
        stream.sendall((head + body).encode())
        answer = json.loads(stream.makefile().read().partition("\n\n")[2])
    return answer["header"] and answer


confirmed = 0
while True:
    time.sleep(0.1)
    try:
        [pair] = ask("range", key="count").get("kvs", [{"value": "MA=="}])
        count = int(base64.b64decode(pair["value"]))
        if count < confirmed:
            print(f"LOST: it has {count} of {confirmed}")
        ask("put", key="count", value=count + 1)
        confirmed = count + 1
        print("confirmed", confirmed)
    except (OSError, KeyError, ValueError):
        pass
