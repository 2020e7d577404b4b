"""How time and memory grow when a run is ten times the size. The argument is the program."""

import os
import statistics
import subprocess
import sys
import time

ENDLESS = ["radio.range=10", "goal.kind=none"]


def measure(backend: str, settings: list[str]) -> tuple[float, float]:
    """The median seconds and peak MiB of three runs, start-up included."""
    words = [sys.argv[1], "run", "paper", "--backend", backend, *(f"--set={s}" for s in settings)]
    samples = []
    for _ in range(3):
        start = time.monotonic()
        child = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        if os.waitstatus_to_exitcode(status) not in (0, 1, 2):
            sys.exit(f"{words} broke")
        samples.append((time.monotonic() - start, usage.ru_maxrss / 1024))
    return statistics.median(s for s, _ in samples), statistics.median(m for _, m in samples)


def compare(name: str, backend: str, settings: list[str], key: str, sizes: tuple[int, int]) -> None:
    small, large = (measure(backend, [*settings, f"{key}={size}"]) for size in sizes)
    print(
        f"{name}, {key} {sizes[0]} and {sizes[1]}, on {backend}:\n"
        f"  {small[0]:.2f} and {large[0]:.2f} s, {large[0] / small[0]:.1f}x; "
        f"{small[1]:.0f} and {large[1]:.0f} MiB, {large[1] / small[1]:.1f}x"
    )


HELD = [*ENDLESS, "agents.count=10", "faults=[{kind: delay, steps: 10000}]"]
compare("held messages", "direct", HELD, "max_steps", (700, 7000))
for crowded in "direct", "actors":  # Ten times the messages.
    compare("a crowd", crowded, [*ENDLESS, "max_steps=3"], "agents.count", (707, 2236))
compare("a sure refusal", "actors", ["max_steps=1"], "agents.count", (100_000, 1_000_000))
compare("nobody left", "actors", ["faults=[{kind: crash}]"], "max_steps", (100_000, 1_000_000))
