"""A Zenoh peer that publishes a count five times a second, and prints what the others publish."""

import itertools
import os
import time

import zenoh

name = f"robot-{os.environ['COVEY_ID']}"
session = zenoh.open(zenoh.Config())
subscriber = session.declare_subscriber(
    "counts/*", lambda sample: print("heard", sample.key_expr, sample.payload.to_string())
)
for count in itertools.count():
    session.put(f"counts/{name}", str(count))
    time.sleep(0.2)
