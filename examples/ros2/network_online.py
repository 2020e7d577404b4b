"""What systemd's network-online.target does on a real robot."""

import time
from pathlib import Path


def await_network() -> None:
    """Fast DDS looks for interfaces only at its start, and passes over those without a carrier."""
    while all(
        "down" in file.read_text() for file in Path("/sys/class/net").glob("[ew]*/operstate")
    ):
        time.sleep(0.2)
