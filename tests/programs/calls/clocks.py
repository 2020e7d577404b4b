import os
import time

from observe import c, is_about, longs, show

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
print("sleep until a date", is_about((time.time_ns() - end) / 1e9, 0))
with open("/proc/uptime") as file:
    uptime = float(file.read().split()[0])
print("uptime", is_about(time.clock_gettime(time.CLOCK_BOOTTIME) - uptime, 0, 0.01))
print("chance", os.urandom(8) != os.urandom(8), len(os.getrandom(300)))
