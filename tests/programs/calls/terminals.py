import os
import select
import termios
import time
import tty

from observe import LATER, later, show


def set_wait(least, tenths):
    mode = termios.tcgetattr(port)
    mode[6][termios.VMIN], mode[6][termios.VTIME] = least, tenths
    termios.tcsetattr(port, termios.TCSANOW, mode)


sensor, port = os.openpty()
os.write(sensor, b"half")
later(os.write, sensor, b" a line\n")
show("a whole line", os.read, port, 99, **LATER)
time.sleep(0.2)
show("its echo", os.read, sensor, 99)

tty.setraw(port)
set_wait(0, 0)
show("a poll", os.read, port, 9)
set_wait(0, 3)
show("a timeout", os.read, port, 9, lasts=0.29, slack=0.02)
set_wait(4, 0)
os.write(sensor, b"12")
later(os.write, sensor, b"34")
show("enough bytes", os.read, port, 9, **LATER)
set_wait(4, 2)
os.write(sensor, b"56")
show("a pause after too few", os.read, port, 9, lasts=0.19, slack=0.02)

set_wait(1, 0)
waiter = select.epoll()
waiter.register(port, select.EPOLLIN)
seen = []
for _ in range(500):
    os.write(sensor, b"!")
    seen += waiter.poll(20)
    os.read(port, 1)
print("bytes that a poll has seen", len(seen))
os.close(sensor)
show("a hang-up", os.read, port, 9)
