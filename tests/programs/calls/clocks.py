import os
import time

from observe import c, longs, show

for clock in range(8):
    first = time.clock_gettime(clock)
    while time.clock_gettime(clock) == first:
        pass
    print("clock", clock, "rises", time.clock_gettime(clock) > first)
show("no such clock", time.clock_gettime, 99)
show("sleep", time.sleep, 0.05, lasts=0.05)
show("nanosleep", c, "nanosleep", longs(0, 50_000_000), None, lasts=0.05)
show("too many nanoseconds", c, "nanosleep", longs(0, 10**9), None)
end = time.time_ns() + 50_000_000
c("clock_nanosleep", time.CLOCK_REALTIME, 1, longs(*divmod(end, 10**9)), None)
print("sleep until a date", time.time_ns() >= end)
with open("/proc/uptime") as file:
    uptime = float(file.read().split()[0])
print("uptime", 0 <= time.clock_gettime(time.CLOCK_BOOTTIME) - uptime < 30)
print("chance", os.urandom(8) != os.urandom(8), len(os.getrandom(300)))
