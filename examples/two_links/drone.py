"""Reports twice a second, over Wi-Fi if that has a carrier."""

import socket
import time
from pathlib import Path

radio = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
while True:
    has_wifi = Path("/sys/class/net/wlan0/carrier").read_text() == "1\n"
    radio.sendto(b"all is well", ("base.wlan" if has_wifi else "base.long", 7000))
    time.sleep(0.5)
