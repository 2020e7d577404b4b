import fcntl
import os
import threading
import time

from observe import LATER, is_about, later, show

os.chdir("/tmp")
with open("a", "w") as file:
    file.write("one")
written = os.stat("a").st_mtime
print("written now", is_about(time.time() - written, 0))
time.sleep(0.05)
with open("a", "a") as file:
    file.write("two")
print("written again", os.stat("a").st_mtime > written)
os.utime("a", (5, 7))
print("given a date", os.stat("a").st_mtime)

holder, other = os.open("a", os.O_RDWR), os.open("a", os.O_RDWR)
fcntl.flock(holder, fcntl.LOCK_EX)
show("a held lock", fcntl.flock, other, fcntl.LOCK_EX | fcntl.LOCK_NB)
later(os.close, holder)
show("waiting for it", fcntl.flock, other, fcntl.LOCK_EX, **LATER)

os.mkfifo("fifo")
later(lambda: os.write(os.open("fifo", os.O_WRONLY), b"through"))
show("a named pipe", lambda: os.read(os.open("fifo", os.O_RDONLY), 99), **LATER)

out, into = os.pipe()
reader = threading.Thread(target=lambda: len(os.fdopen(out, "rb").read(1_000_000)))
reader.start()
show("more than a pipe holds", os.write, into, bytes(1_000_000), slack=0.005)
reader.join()
with open("/dev/urandom", "rb", buffering=0) as file:
    print("urandom", file.read(8) != file.read(8))
