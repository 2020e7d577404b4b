"""Covey's Wi-Fi beside ns-3's, and its cost beside a shared channel's. The argument is the program.

On Covey each node is a robot with a real UDP socket.
"""

import json
import math
import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

COVEY = Path(sys.argv[1]).resolve()
HERE = Path(__file__).resolve().parent
NS3 = COVEY.parent / "bench/wifi_on_ns3"
START = 1
MEGABITS = 1472 * 8 / 1e6
FASTEST = {"a": ("54Mbit", "OfdmRate54Mbps", 36), "n": ("65Mbit", "HtMcs7", 70)}
Place = tuple[float, float]


@dataclass(frozen=True)
class Case:
    standard: str
    senders: tuple[Place, ...]
    receiver: Place = (0, 0)
    offered: float = 0  # Mbit/s from each sender. By default, more than it can have.
    fastest: bool = False  # Otherwise the rate goes by the signal.
    access_point: bool = False
    broadcast: bool = False
    nakagami: float = 0
    sensitivity: float = -82
    seconds: float = 3

    @property
    def interval(self) -> float:
        share = min(2 / len(self.senders), 1)
        return MEGABITS / (self.offered or FASTEST[self.standard][2] * share)


Simulator = Callable[[Case], tuple[int, int]]  # It gives the datagrams that arrived, and all.


def run_covey(scenario: dict[str, object], folder: str) -> Any:
    file = Path(folder) / "s.json"
    file.write_text(json.dumps(scenario))
    words = "--backend", "direct", "--logs", folder, "--json"
    ran = subprocess.run([COVEY, "run", file, *words], capture_output=True, text=True, check=False)
    if ran.returncode != 0:
        sys.exit(ran.stderr + ran.stdout)
    return json.loads(ran.stdout)


def on_covey(case: Case) -> tuple[int, int]:
    def robot(place: Place, *words: object) -> dict[str, object]:
        command = ["/usr/bin/python3", HERE / "datagrams.py", START, case.seconds, *words]
        mobility = {"waypoints": [place], "speed": 1}
        return {"count": 1, "command": list(map(str, command)), "mobility": mobility}

    wifi = {
        "kind": "wifi",
        "standard": case.standard,
        "rate": FASTEST[case.standard][0] if case.fastest else "auto",
        "access_points": [[0, 0]] if case.access_point else [],
        "sensitivity_dbm": case.sensitivity,
        "path_loss": {"exponent": 3, **({"nakagami": case.nakagami} if case.nakagami else {})},
    }
    host = "255.255.255.255" if case.broadcast else "agent-1"
    senders = [robot(place, host, case.interval) for place in case.senders]
    with tempfile.TemporaryDirectory() as folder:
        run_covey({"networks": {"wlan": wifi}, "agents": [robot(case.receiver), *senders]}, folder)
        logs = [Path(folder) / f"agent-{n + 1}.log" for n in range(len(senders) + 1)]
        arrived, *sent = (int(log.read_text()) for log in logs)
    return arrived, sum(sent)


def on_ns3(case: Case) -> tuple[int, int]:
    settings = {
        "standard": case.standard,
        **({"mode": FASTEST[case.standard][1]} if case.fastest else {}),
        "places": ",".join(f"{x},{y}" for x, y in (case.receiver, *case.senders)),
        "access_point": int(case.access_point),
        "broadcast": int(case.broadcast),
        "nakagami": case.nakagami,
        "sensitivity": case.sensitivity,
        "interval": case.interval,
        "start": START,
        "seconds": case.seconds,
    }
    words = [f"--{name}={value}" for name, value in settings.items()]
    arrived, sent = subprocess.check_output([NS3, *words]).split()
    return int(arrived), int(sent)


def throughput(simulator: Simulator, case: Case) -> float:
    return simulator(case)[0] * MEGABITS / case.seconds


def half_distance(simulator: Simulator, case: Case) -> float:
    """Where half of a light load arrives, by bisection."""
    near, far = 10.0, 138.0
    for _ in range(8):
        middle = (near + far) / 2
        arrived, sent = simulator(replace(case, senders=((middle, 0),), offered=0.5, seconds=15))
        near, far = (middle, far) if arrived > sent / 2 else (near, middle)
    return (near + far) / 2


def ring(count: int) -> tuple[Place, ...]:
    angles = (2 * math.pi * n / count for n in range(count))
    return tuple((round(5 * math.cos(angle), 3), round(5 * math.sin(angle), 3)) for angle in angles)


def compare(name: str, measure: Callable[[Simulator, Case], float], case: Case) -> None:
    with ThreadPoolExecutor() as both:
        covey, ns3 = both.map(lambda simulator: measure(simulator, case), (on_covey, on_ns3))
    unit, most = ("Mbit/s", 0.15) if measure is throughput else ("m", 0.1)
    verdict = "met" if abs(covey / ns3 - 1) <= most else "MISSED"
    print(
        f"802.11{case.standard}, {name}: {covey:.1f} {unit}, on ns-3 {ns3:.1f}; "
        f"{covey / ns3 - 1:+.0%}, and the target of {most:.0%} is {verdict}",
        flush=True,
    )


def beside_ns3(standard: str) -> None:
    one = Case(standard, ring(1))
    for count in 1, 5, 10, 20:
        compare(f"senders: {count}", throughput, Case(standard, ring(count), fastest=True))
    slow = Case(standard, (*ring(4), (80, 0)), sensitivity=-92)
    compare("4 fast senders and a slow one", throughput, slow)
    compare("2 hidden senders", throughput, Case(standard, ((-40, 0), (40, 0)), seconds=8))
    relayed = replace(one, receiver=(-5, 0), access_point=True, fastest=True)
    compare("through an access point", throughput, relayed)
    for fading, nakagami in ("", 0), (" with fading", 1):
        faded = replace(one, nakagami=nakagami)
        compare(f"half of unicast{fading}", half_distance, faded)
        compare(f"half at the fastest rate{fading}", half_distance, replace(faded, fastest=True))
        compare(f"half of broadcast{fading}", half_distance, replace(faded, broadcast=True))


def cost(links: dict[str, object]) -> tuple[float, int]:
    """The CPU seconds of 100 gossipers for 10 virtual seconds, and the frames delivered."""
    command = ["/usr/bin/python3", str(HERE / "datagram_gossiper.py")]
    agents = {"count": 100, "command": command, "mobility": "still"}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with tempfile.TemporaryDirectory() as folder:
        run = run_covey(
            {"world": {"size": 20}, "duration": "10s", "agents": agents, **links}, folder
        )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return sum(after[:2]) - sum(before[:2]), run["messages"]["delivered"]


def beside_shared_channel() -> None:
    channel: dict[str, object] = {
        "radio": {"path_loss": {"exponent": 3}, "channel": {"rate": "20Mbit"}}
    }
    for name, keys in ("ad hoc", {}), ("an access point", {"access_points": [[10, 10]]}):
        wifi: dict[str, object] = {"networks": {"wlan": {"kind": "wifi", **keys}}}
        rounds = [(cost(wifi), cost(channel)) for _ in range(3)]
        ratio = statistics.median(a[0] / a[1] / (b[0] / b[1]) for a, b in rounds)
        (seconds, frames), (other_seconds, other_frames) = rounds[-1]
        print(
            f"100 robots on Wi-Fi, {name}: {seconds:.1f} s of CPU for {frames} frames, and on a "
            f"shared channel {other_seconds:.1f} s for {other_frames}\n  {ratio:.2f}x a frame; "
            f"the target of 2x is {'met' if ratio <= 2 else 'MISSED'}",
            flush=True,
        )


if __name__ == "__main__":
    beside_ns3("a")
    beside_ns3("n")
    beside_shared_channel()
