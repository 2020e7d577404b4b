"""How many runs the aimed hunt and the blind one need for each planted bug.

The arguments are the program, and then any names of bugs. SEEDS=FIRST..LAST chooses other seeds.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

COVEY = Path(sys.argv[1]).resolve()
ROOT = Path(__file__).resolve().parents[1]
os.environ["PATH"] = f"{COVEY.parent}/bugs:/usr/bin:{os.environ['PATH']}"
FIRST, LAST = map(int, os.environ.get("SEEDS", "1..20").split(".."))
SHRUNK = 3  # Only the first aimed hunts are shrunk, which takes most of the time.
PROGRAMS = "dispenser", "framing", "ledger", "replica"

BUGS: dict[str, list[Any]] = {
    file.stem: [COVEY if file.stem in PROGRAMS else COVEY.parent / "bugs/protocols", file]
    for file in [
        *sorted(ROOT.glob("bench/bugs/*.yaml")),
        ROOT / "examples/dispenser/dispenser.yaml",
    ]
}
BUGS["forgotten_vote"] = [
    COVEY.parent / "covey-raft",
    ROOT / "examples/raft/raft.yaml",
    "--set=agents.params.saves_vote=false",
]


def hunt(name: str, seed: int, *words: str) -> dict[str, Any]:
    """A hunt that finds nothing counts with the runs that it was given."""
    program, *scenario = BUGS[name]
    with tempfile.TemporaryDirectory() as folder:
        most = 300 if name in PROGRAMS else 20_000
        options = f"--seed={seed}", f"--runs={most}", f"--out={folder}/failure.yaml", "--json"
        done = subprocess.run([program, "hunt", *scenario, *options, *words], capture_output=True)
    if done.returncode > 1:
        sys.exit(done.stderr.decode())
    answer: dict[str, Any] = json.loads(done.stdout)
    return answer


ratios = []
print(f"{'bug':16} {'blind':>6} {'aimed':>6} {'ratio':>6} {'faults':>6} {'longest':>8}  not found")
for name in sys.argv[2:] or BUGS:
    seeds = range(FIRST, LAST + 1)
    blind = [hunt(name, seed, "--no-shrink", "--blind") for seed in seeds]
    aimed = [
        hunt(name, seed, *(["--no-shrink"] if seed >= FIRST + SHRUNK else [])) for seed in seeds
    ]
    runs = [statistics.median(one["runs"] for one in hunts) for hunts in (blind, aimed)]
    missed = [sum(not one["found"] for one in hunts) for hunts in (blind, aimed)]
    faults = min(len(one["failure"]["faults"]) for one in blind + aimed if one["found"])
    ratios.append(runs[1] / runs[0])
    print(
        f"{name:16} {runs[0]:6.0f} {runs[1]:6.0f} {ratios[-1]:6.2f} {faults:6} "
        f"{max(one['seconds'] for one in aimed):6.1f} s  {missed[0]} and {missed[1]}",
        flush=True,
    )
print(
    f"The geometric mean is {statistics.geometric_mean(ratios):.2f}, against a target of 0.2, "
    f"and the worst {max(ratios):.2f}, against 2"
)
