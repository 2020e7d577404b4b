"""Scenarios in which the `chatter` controller of wayward.cpp meets random faults."""

import json
import random

LINK_FAULTS = [
    {"kind": "link_drop"},
    {"kind": "partition", "groups": [[1, 2], [3]]},
    {"kind": "jam", "region": [[0, 0], [1, 1]]},
    {"kind": "loss"},
    {"kind": "burst_loss", "length": 3},
    {"kind": "duplicate"},
    {"kind": "bandwidth", "bytes": 40, "queue": 150},
    {"kind": "delay", "steps": 2, "jitter": 2},
    {"kind": "reorder", "steps": 4},
    {"kind": "corrupt"},
]
AGENT_FAULTS = [
    {"kind": "crash"},
    {"kind": "crash", "disk": "lost"},
    {"kind": "pause"},
    {"kind": "liar", "value": 2},
]


def chatter(seed):
    dice = random.Random(seed)
    faults = []
    for fault in dice.choices(LINK_FAULTS + AGENT_FAULTS, k=dice.randint(1, 6)):
        start = dice.randrange(25)
        window = {"from": start, "until": start + dice.randint(1, 25)}
        aim = {"agents": dice.sample(range(1, 5), 2)} if dice.random() < 0.4 else {}
        faults.append({**fault, **window, **aim, "p": dice.randint(1, 9) / 10})
    return json.dumps(
        {
            "seed": seed,
            "max_steps": 40,
            "world": {"size": 3},
            "features": [{"nodes": [1]}],
            "goal": {"kind": "none"},
            "radio": {"range": 1.5},
            "agents": {"count": 4, "controller": "chatter"},
            "faults": faults,
        }
    )
