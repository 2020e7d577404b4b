"""Push-sum (Kempe, Dobra and Gehrke, 2003) averages the agents' numbers, here their ids.

It speaks the line protocol itself, as a program in any language can.
"""

import json
import random
import sys

start = json.loads(input())["start"]
others = [agent for agent in range(1, start["agents"] + 1) if agent != start["id"]]
average = (start["agents"] + 1) / 2  # Only to report the error.
total, weight = float(start["id"]), 1.0
random.seed(start["seed"])
print("{}", flush=True)

for line in sys.stdin:
    for message in json.loads(line)["step"]["inbox"]:
        total += message["payload"]["body"]["total"]
        weight += message["payload"]["body"]["weight"]
    total, weight = (
        total / 2,
        weight / 2,
    )  # It keeps one half. If the other is lost, the sum is off.
    half = {"to": random.choice(others), "payload": {"body": {"total": total, "weight": weight}}}
    report = {"estimate": total / weight, "error": abs(total / weight - average)}
    print(json.dumps({"send": [half], "report": report}), flush=True)
