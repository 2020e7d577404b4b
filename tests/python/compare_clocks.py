"""Sets virtual time beside the real kernel: ./dev compare calls [SECONDS] | tcp | cpython."""

import itertools
import random
import re
import statistics
import sys
import time

from harness import ROOT, covey
from robot_harness import REAL_TIME, VIRTUAL_TIME, RobotCase

PYTHON = ["/usr/bin/python3", "-B"]
CLOCKS = REAL_TIME, VIRTUAL_TIME
# A row's name, the words for tcp_times.py, the loss and the number of runs.
TCP_TASKS = [
    ("A request of 100 bytes", ["request", "100"], 0, 3),
    ("A request of 14 kB", ["request", "14000"], 0, 3),
    ("A request in two writes", ["two_writes", "20"], 0, 3),
    ("1 MB", ["request", "1000000"], 0, 3),
    ("1 MB at 2% loss", ["request", "1000000"], 0.02, 9),
    ("1 MB at 10% loss", ["request", "1000000"], 0.1, 9),
    ("Giving up `connect`, with `TCP_SYNCNT` 2", ["connect"], 0, 1),
    ("Giving up, with `tcp_retries2` 4", ["retries"], 0, 1),
    ("Giving up, with `TCP_USER_TIMEOUT` 5 s", ["user_timeout"], 0, 1),
    ("Giving up, with two keep-alives 2 s apart", ["keepalive"], 0, 1),
]
CPYTHON_MODULES = "socket selectors asyncio.test_streams ssl signal threading subprocess time os"


class Comparison(RobotCase):
    def observe_calls(self, clock, first, count):
        command = [*PYTHON, str(ROOT / "tests/programs/random_calls.py"), str(first), str(count)]
        self.run_robots(
            {"count": 1, "command": command}, clock=clock, duration="600s", goal={"kind": "exit"}
        )
        programs = re.split(r"^seed \d+\n", self.log(), flags=re.MULTILINE)[1:]
        self.assertEqual(len(programs), count)
        return programs

    def differences_in_calls(self, first, count):
        """A busy host changes what the real kernel shows, so that gets two more tries."""
        real, virtual = (self.observe_calls(clock, first, count) for clock in CLOCKS)
        for seed, expected, seen in zip(itertools.count(first), real, virtual):
            again = (self.observe_calls(REAL_TIME, seed, 1)[0] for _ in range(2))
            if seen != expected and seen not in again:
                lines = zip(expected.splitlines(), seen.splitlines(), strict=True)
                yield f"seed {seed}: Linux, virtual time: {next(p for p in lines if p[0] != p[1])}"

    def tcp_seconds(self, clock, words, loss=0, runs=1):
        command = [*PYTHON, str(ROOT / "tests/programs/tcp_times.py"), *words]
        seconds = []
        for seed in range(1, runs + 1):
            self.run_robots(
                {"count": 2, "command": command},
                clock=clock,
                seed=seed,
                radio={"latency": "10ms", "loss": loss},
                duration="900s",
                goal={"kind": "checks"},
                expect={"all_print": {"pattern": r"^\d", "agents": [1]}},
            )
            seconds.append(float(self.log()))
        return statistics.median(seconds)

    def passed_cpython_tests(self, clock, module):
        script = f"cd /tmp; exec {' '.join(PYTHON)} -m test -v --timeout 400 test_{module}"
        robot = {"count": 1, "command": ["sh", "-c", script], "limits": {"processes": 4096}}
        file = self.scenario(robot, clock=clock, duration="3000s", goal={"kind": "exit"})
        covey("run", file, "--logs", self.folder / "logs", "--timeout", "60s", timeout=3000)
        tests = re.findall(
            r"^\w+ \((test\.[\w.]+)\)(.*?)(?=^\w+ \(test\.|^Ran \d|\Z)", self.log(), re.S | re.M
        )
        return {name for name, rest in tests if re.search(r"(^|\.\.\. )ok$", rest, re.M)}


def compare_calls(case, seconds=3600):
    first, end, differences = random.randrange(10**9), time.monotonic() + float(seconds), 0
    for done in itertools.count(0, 50):
        if time.monotonic() >= end:
            print(f"{differences} of {done} programs differed, from seed {first} on")
            return differences == 0
        for difference in case.differences_in_calls(first + done, 50):
            print(difference, flush=True)
            differences += 1


def compare_tcp(case):
    ratios = []
    for name, *task in TCP_TASKS:
        real, virtual = (case.tcp_seconds(clock, *task) for clock in CLOCKS)
        ratios.append(virtual / real)
        print(f"| {name} | {real:.3g} s | {virtual:.3g} s | {ratios[-1]:.2f} |", flush=True)
    return all(0.75 <= ratio <= 1.25 for ratio in ratios)


def compare_cpython(case, *modules):
    listed, unlisted = (ROOT / "docs/like-linux.md").read_text(), []
    for module in modules or CPYTHON_MODULES.split():
        real, virtual = (case.passed_cpython_tests(clock, module) for clock in CLOCKS)
        case.assertTrue(real, f"no test of {module} passes in real time")
        print(
            f"{module}: {len(real & virtual)} of {len(real)}",
            *sorted(real - virtual),
            sep="\n  ",
            flush=True,
        )
        unlisted += [name for name in real - virtual if name.split(".")[-1] not in listed]
    return not unlisted


if __name__ == "__main__":
    kinds = {"calls": compare_calls, "tcp": compare_tcp, "cpython": compare_cpython}
    if not sys.argv[1:] or sys.argv[1] not in kinds:
        sys.exit(__doc__)
    comparison = Comparison()
    comparison.setUp()
    try:
        sys.exit(0 if kinds[sys.argv[1]](comparison, *sys.argv[2:]) else 1)
    finally:
        comparison.doCleanups()
