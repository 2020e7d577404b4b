"""How soon a hunt finds and shrinks each public bug in bench/real, aimed and blind.

The arguments are the program, and then any names of bugs. SEEDS=FIRST..LAST chooses other seeds.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

COVEY = Path(sys.argv[1]).resolve()
ROOT = Path(__file__).resolve().parents[1]
FIRST, LAST = map(int, os.environ.get("SEEDS", "1..5").split(".."))
MOST_RUNS = 500  # For a blind hunt, and for one in a release without the bug.


@dataclass
class Bug:
    release: str
    sound_release: str | None = None


BUGS = {
    "ros-service": Bug("ros2"),
    "zenoh-token": Bug("eclipse-zenoh==1.9.0", "eclipse-zenoh==1.10.0"),
    "cyclone-history": Bug("cyclonedds==0.9.1", "cyclonedds==0.10.2"),
    "mosquitto-state": Bug("mosquitto==2.0.11", "mosquitto==2.0.20"),
    "mosquitto-session": Bug("mosquitto==2.0.20", "mosquitto==2.0.11"),
    "paho-order": Bug("paho-mqtt==2.2.0"),
    # The search was never tuned on these.
    "zmq-heartbeat": Bug("pyzmq==27.3.0"),
    "pysyncobj-term": Bug("pysyncobj==0.3.15"),
}


def hunt(name: str, release: str, seed: int, *words: str) -> dict[str, Any]:
    scenario = ROOT / f"bench/real/{name}.yaml"
    with tempfile.TemporaryDirectory() as folder:
        options = f"--seed={seed}", f"--out={folder}/failure.yaml", "--time=10m", "--json", *words
        done = subprocess.run(
            [ROOT / "dev", "with", release, COVEY, "hunt", scenario, *options], capture_output=True
        )
    if done.returncode > 1:
        sys.exit(done.stderr.decode())
    answer: dict[str, Any] = json.loads(done.stdout)
    return answer


def runs_of(hunts: list[dict[str, Any]]) -> str:
    """A hunt that finds nothing counts with the runs that it has made."""
    runs = [one["runs"] for one in hunts]
    return f"{statistics.median(runs):.0f} runs ({min(runs)} to {max(runs)})"


for name in sys.argv[2:] or BUGS:
    bug, seeds, limit = BUGS[name], range(FIRST, LAST + 1), f"--runs={MOST_RUNS}"
    aimed = [hunt(name, bug.release, seed) for seed in seeds]
    shrunk = [one for one in aimed if one["found"] and one["failure"]["shrunk"]]
    print(
        f"{name}: found and shrunk for {len(shrunk)} of {len(seeds)} seeds, in {runs_of(aimed)} "
        f"and at most {max(one['seconds'] for one in aimed):.0f} s",
        *(f"\n  {one['failure']['sentence']}" for one in shrunk),
        flush=True,
    )
    blind = [hunt(name, bug.release, seed, "--blind", "--no-shrink", limit) for seed in seeds]
    print(f"  blind: found for {sum(one['found'] for one in blind)}, in {runs_of(blind)}")
    if bug.sound_release:
        sound = hunt(name, bug.sound_release, FIRST, limit)
        outcome = sound["failure"]["sentence"] if sound["found"] else "nothing failed"
        print(f"  {bug.sound_release}, in {sound['runs']} runs: {outcome}", flush=True)
