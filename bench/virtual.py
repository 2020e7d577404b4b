"""Virtual seconds per second, start and end included. The argument is the program."""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from memory import memory_of

COVEY = Path(sys.argv[1]).resolve()
HERE = Path(__file__).resolve().parent
os.environ["PATH"] += f":{COVEY.parent}/programs/usr/bin"
CORES = sorted(os.sched_getaffinity(0))
GOSSIPER = ["/usr/bin/python3", str(HERE / "gossiper.py")]
SERF = ["serf", "agent", "-node=agent-$(COVEY_ID)", "-bind=$(COVEY_ADDRESS)", "-retry-join=agent-1"]
PARTITION = {"kind": "partition", "groups": ["1..2", "3..4"], "from": "20s", "until": "40s"}


def swarm(count: int, command: list[str], loss: float, *faults: object) -> dict[str, object]:
    return {
        "agents": {"count": count, "command": command},
        "radio": {"loss": loss, "latency": "2ms"},
        "faults": faults,
        "expect": {"programs_succeed": True},
    }


def measure(scenario: dict[str, object], seconds: int, cores: int) -> tuple[float, float]:
    """Its speed, and the most memory that a look every two seconds saw."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "s.json"
        file.write_text(json.dumps({**scenario, "duration": f"{seconds}s"}))
        pin = "taskset", "-c", ",".join(map(str, CORES[:cores]))
        start, memory = time.monotonic(), 0.0
        run = subprocess.Popen([*pin, COVEY, "run", file, "--logs", folder], stdout=subprocess.PIPE)
        while run.returncode is None:
            try:
                run.communicate(timeout=2)
            except subprocess.TimeoutExpired:
                memory = max(memory, memory_of(run.pid))
        if run.returncode != 0:
            sys.exit(run.returncode)
        return seconds / (time.monotonic() - start), memory


def start_of(group: dict[str, object]) -> float:
    """The milliseconds for a run of three robots that exit at once."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(COVEY.parent / "programs/bin", f"{folder}/image")
        file = Path(folder) / "s.json"
        file.write_text(json.dumps({"agents": {"count": 3, **group}}))
        words = "sweep", str(file), "--runs", "40", "--threads", "1", "--json"
        ran = subprocess.check_output([COVEY, *words], env={**os.environ, "COVEY_CACHE": folder})
        return float(json.loads(ran)["seconds"]) * 1000 / 40


ON_HOST: dict[str, object] = {"command": ["image/busybox", "true"]}
IN_IMAGE: dict[str, object] = {"command": ["/busybox", "true"], "rootfs": "./image"}
pairs = [(start_of(ON_HOST), start_of(IN_IMAGE)) for _ in range(3)]
on_host, in_image = (statistics.median(times) for times in zip(*pairs, strict=True))
print(f"Three robots start and end in {on_host:.0f} ms, and from an image in {in_image:.0f} ms")
for name, scenario, target in (
    ("5 Python gossipers", swarm(5, GOSSIPER, 0.3), 60),
    ("4 serf agents", swarm(4, SERF, 0.05, PARTITION), 28),
    ("4 ddsperf", swarm(4, ["ddsperf", "ping", "5Hz", "pong"], 0.2, PARTITION), 12),
):
    speed = statistics.median(measure(scenario, 120, 1)[0] for _ in range(3))
    print(f"{name} on one core: {speed:.0f} times real time; the target is {target}", flush=True)
for count, seconds in (10, 300), (100, 60):
    speed, memory = measure(swarm(count, SERF, 0), seconds, 2)
    print(
        f"{count} serf agents on two cores: {speed:.1f} times real time, "
        f"{1000 / speed / count:.1f} ms a robot and second, {memory / count:.1f} MiB a robot"
    )
