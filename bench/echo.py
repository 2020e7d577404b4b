"""The least that a controller program can do in Python, so that the pipes' cost shows."""

import json
import sys

for line in sys.stdin:
    json.loads(line)
    print(json.dumps({"state": [0.5], "broadcast": {"values": [0.5]}}), flush=True)
