"""Leaves a frame in shared memory five times a second, and tells the detector its name."""

import itertools
import os
import socket
import time
from pathlib import Path

link = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
for number in itertools.count():
    frame = Path(f"/dev/shm/frame-{number % 4}")
    frame.write_bytes(os.urandom(64 * 64))
    link.sendto(bytes(frame), ("127.0.0.1", 7100))
    time.sleep(0.2)
