"""Hunts and runs of real programs, beside the release in build/released.

The first argument is the program. Further ones choose among the parts in `PARTS`.
"""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

from memory import memory_of

COVEY = Path(sys.argv[1]).resolve()
BUILD = COVEY.parent
RELEASED = BUILD / "released/covey"
HERE = Path(__file__).resolve().parent
PROGRAMS = HERE / "programs"
EXAMPLES = HERE.parent / "examples"
LINK_FAULTS = "--set", "hunt.kinds=[loss, burst_loss, delay, duplicate, reorder, partition]"
os.environ["PATH"] = ":".join(
    [f"{BUILD}/middleware-venv/bin:/usr/bin", os.environ["PATH"]]
    + [f"{BUILD}/{folder}" for folder in ("programs/usr/bin", "bugs", "bench")]
)


@dataclass
class Cost:
    cpu: float = 0
    wall: float = 0

    def per(self, count: float) -> "Cost":
        return Cost(self.cpu / count, self.wall / count)


def busy_seconds() -> float:
    """Of the whole machine: a process that ends with its namespace is counted nowhere else."""
    user, nice, system, _, _, irq, softirq = map(int, Path("/proc/stat").read_text().split()[1:8])
    return (user + nice + system + irq + softirq) / os.sysconf("SC_CLK_TCK")


@contextmanager
def measuring(cost: Cost) -> Iterator[None]:
    cpu, wall = busy_seconds(), time.monotonic()
    yield
    cost.cpu += busy_seconds() - cpu
    cost.wall += time.monotonic() - wall


def run(cost: Cost, *words: object, status: int = 0) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as folder, measuring(cost):
        ran = subprocess.run(list(map(str, words)), cwd=folder, capture_output=True, text=True)
    if ran.returncode != status:
        sys.exit(f"{words} ended with status {ran.returncode}:\n{ran.stdout}{ran.stderr}")
    return ran


def middle_of(costs: Sequence[Cost]) -> Cost:
    return Cost(median(cost.cpu for cost in costs), median(cost.wall for cost in costs))


def compare(name: str, target: float, measure: Callable[[Path], Cost], turns: int = 1) -> None:
    pairs = [(measure(RELEASED), measure(COVEY)) for _ in range(turns)]
    old, new = map(middle_of, zip(*pairs, strict=True))
    cpu, wall = old.cpu / new.cpu, old.wall / new.wall
    print(
        f"{name}: {cpu:.1f} times as fast in CPU ({old.cpu:.3g} to {new.cpu:.3g} s), {wall:.1f} in "
        f"wall time ({old.wall:.3g} to {new.wall:.3g} s); the target of {target} is "
        + ("met" if min(cpu, wall) >= target else "MISSED"),
        flush=True,
    )


def cost_of_a_trial(name: str, options: Sequence[str], program: Path) -> Cost:
    cost = Cost()
    ran = run(cost, program, "hunt", PROGRAMS / f"{name}.yaml", "--json", *options)
    return cost.per(json.loads(ran.stdout)["runs"])


def hunts() -> None:
    for name, target, seconds in (
        ("ros", 5, 60),
        ("grpc", 3, 60),
        ("zenoh", 3, 20),
        ("etcd", 3, 20),
        ("true", 5, 5),
    ):
        for kinds, more in ("the default faults", ()), ("link faults", LINK_FAULTS):
            measure = partial(cost_of_a_trial, name, ("--time", f"{seconds}s", *more))
            compare(f"A run in a hunt of {name} with {kinds}", target, measure)


def planted_bugs() -> None:
    def find_all(program: Path) -> Cost:
        cost = Cost()
        bugs = [HERE / f"bugs/{name}.yaml" for name in ("framing", "ledger", "replica")]
        for bug in EXAMPLES / "dispenser/dispenser.yaml", *bugs:
            for seed in range(1, 6):
                run(cost, program, "hunt", bug, "--seed", seed, status=1)
        return cost

    compare("Finding and shrinking four planted bugs, for five seeds each", 4, find_all)


def single_runs() -> None:
    for name, target in ("idle", 20), ("gossip", 1.5), ("serf", 1.5), ("poll", 2):

        def run_once(program: Path, name: str = name) -> Cost:
            cost = Cost()
            run(cost, program, "run", PROGRAMS / f"{name}.yaml", "--logs", "logs")
            return cost

        compare(f"One run of {name}", target, run_once, turns=3)


def restored_runs() -> None:
    own = [PROGRAMS / f"{name}.yaml" for name in ("ros", "grpc", "zenoh", "etcd")]
    examples = "babeld/hunt", "dds/hunt", "serf/hunt", "dispenser/dispenser", "ros/chatter"
    total = differed = 0
    for scenario in own + [EXAMPLES / f"{name}.yaml" for name in examples]:
        with tempfile.TemporaryDirectory() as folder:
            words = "hunt", str(scenario), "--campaign", folder, "--no-shrink", "--runs", "170"
            told = subprocess.run(
                [COVEY, *words, "--verify-snapshots"], capture_output=True, text=True
            ).stderr
        notes = re.findall(r"^note: (.*cold start.*)", told, re.M)
        print(f"{scenario.parent.name}/{scenario.name}: {'; '.join(notes)}", flush=True)
        total += sum(map(int, re.findall(r"(\d+) of them restored", told)))
        differed += sum(map(int, re.findall(r"(\d+) differed", told)))
    print(f"{total} restored runs were checked, and {differed} differed; the target is 1000 and 0")


def many_robots() -> None:
    """Each pings the first twice a second."""
    command = "agents.command=[ping, -i, '0.5', agent-1]"
    figures = []
    for count in 30, 300:
        words = [str(COVEY), "run", str(PROGRAMS / "idle.yaml"), "--set", f"agents.count={count}"]
        words += "--set", command
        costs = [Cost() for _ in range(3)]
        for one in costs:
            run(one, *words, "--set", "duration=30s", "--logs", "logs")
        cost = middle_of(costs)
        with (
            tempfile.TemporaryDirectory() as folder,
            subprocess.Popen(
                [*words, "--logs", folder], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            ) as endless,
        ):
            while len(list(Path(folder).glob("*.log"))) < count:
                time.sleep(0.1)
            memory = memory_of(endless.pid)
            start = time.monotonic()
            endless.send_signal(signal.SIGTERM)
        figures.append((cost.cpu / count, memory / count))
        print(
            f"{count} robots: {1000 * cost.cpu / count:.1f} ms of CPU and {memory / count:.2f} MiB "
            f"each, and SIGTERM ends them in {time.monotonic() - start:.2f} s; the target is 2"
        )
    cpu, memory = (many / few - 1 for few, many in zip(*figures, strict=True))
    print(f"CPU grows by {cpu:.0%} a robot, and memory by {memory:.0%}; the target is 33%")


def second_core() -> None:
    cores = sorted(os.sched_getaffinity(0))
    for name, runs in ("zenoh", "200"), ("true", "2000"):
        walls = []
        for count in 1, 2:
            os.sched_setaffinity(0, cores[:count])
            walls.append(cost_of_a_trial(name, ("--runs", runs), COVEY).wall)
        os.sched_setaffinity(0, cores)
        print(
            f"Two cores make {walls[0] / walls[1]:.2f} times the runs of {name}; the target is 1.7"
        )


def long_hunt() -> None:
    words = "hunt", str(EXAMPLES / "dispenser/dispenser.yaml"), "--runs", "10000"
    more = "--set", "agents.env.MENDED=1", "--snapshot-memory", "256MiB"
    sizes = []
    with subprocess.Popen(
        [COVEY, *words, *more], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as hunt:
        while hunt.poll() is None:
            shared = re.findall(r"^Shmem:\s*(\d+)", Path("/proc/meminfo").read_text(), re.M)
            sizes.append(memory_of(hunt.pid, "Pss_Anon") + int(shared[0]) / 1024)
            time.sleep(1)
    fifth = len(sizes) // 5
    peaks = ", ".join(f"{max(sizes[at * fifth :][:fifth]):.0f}" for at in range(5))
    print(f"In the fifths of a hunt of 10,000 runs with 256 MiB for snapshots, it took {peaks} MiB")


PARTS = hunts, planted_bugs, single_runs, many_robots, second_core, long_hunt, restored_runs
for part in PARTS:
    if part.__name__ in sys.argv[2:] or not sys.argv[2:]:
        part()
