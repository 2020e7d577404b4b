import os
import select

from observe import LATER, later, show

out, into = os.pipe()
poll, epoll = select.poll(), select.epoll()
poll.register(out, select.POLLIN)
epoll.register(out, select.EPOLLIN | select.EPOLLET)
for name, wait in {
    "select": lambda seconds: select.select([out], [], [], seconds),
    "poll": lambda seconds: poll.poll(seconds * 1000),
    "epoll": epoll.poll,
}.items():
    show(f"{name} at once", wait, 0)
    show(f"{name} times out", wait, 0.05, lasts=0.05)
    later(os.write, into, b"x")
    show(f"{name} is woken", wait, 30, **LATER)
    show(f"{name} again", wait, 0)
    os.read(out, 1)
show("select on a closed one", select.select, [20], [], [], 1)
later(os.close, into)
show("a hang-up", poll.poll, **LATER)
counter = os.eventfd(0)
later(os.eventfd_write, counter, 7)
show("eventfd", os.eventfd_read, counter, **LATER)
