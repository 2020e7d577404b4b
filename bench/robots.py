"""Robots beside veth pairs on a bridge, and beside containers. The argument is the program."""

import json
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PING = "ping -n -c 1000 -i 0.002 198.18.0.2"
SERVER = "iperf3 --server --one-off > /dev/null"
CLIENT = "iperf3 -c 198.18.0.2 -t 3 --json"  # Its server has started during the pings.
# All of this stays inside one set of new namespaces.
BRIDGED = f"""
mount -t tmpfs tmpfs /run && ip link add air type bridge && ip link set air up || exit
for n in 1 2; do
  ip netns add r$n
  ip link add v$n type veth peer name eth0 netns r$n && ip link set v$n master air up
  ip -n r$n addr add 198.18.0.$n/15 dev eth0 && ip -n r$n link set eth0 up
done
ip netns exec r2 sh -c '{SERVER}' &
ip netns exec r1 sh -c '{PING}; {CLIENT}'
wait
"""


def output_of(*words: str | Path) -> str:
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def link_figures(output: str) -> tuple[float, float]:
    """The median one-way delay in ms, and TCP's Mbit/s."""
    trips = [float(ms) for ms in re.findall(r"time=([\d.]+)", output)]
    received = json.loads(output[output.index("{") :])["end"]["sum_received"]
    return statistics.median(trips) / 2, received["bits_per_second"] / 1e6


def run_covey(scenario: dict[str, object], *words: str) -> str:
    """Agent 1's log."""
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "s.json").write_text(
            json.dumps({"clock": {"realtime": "100ms"}, **scenario})
        )
        output_of(sys.argv[1], "run", file, "--logs", folder, *words)
        return (Path(folder) / "agent-1.log").read_text()


def compare_links(backend: str) -> None:
    scripts = f"{PING}; {CLIENT}", SERVER
    groups = [{"count": 1, "command": ["sh", "-c", script]} for script in scripts]
    delays, rates = [], []
    for _ in range(3):
        plain = link_figures(output_of("unshare", "-Urnm", "sh", "-c", BRIDGED))
        ours = link_figures(run_covey({"agents": groups}, "--backend", backend))
        delays.append((ours[0] - plain[0], plain[0]))
        rates.append((ours[1], plain[1]))
    (added, bare), (rate, bare_rate) = sorted(delays)[1], sorted(rates)[1]
    print(f"two robots on {backend}, beside veth pairs on a bridge:")
    print(f"  {added:.3f} ms added to its {bare:.3f} ms a frame; the target is under 0.3")
    print(f"  TCP at {rate:.0f} Mbit/s, beside {bare_rate:.0f}; the target is 200")


def start_robots(count: int) -> float:
    """Seconds until each has run a program, and all are gone again."""
    start = time.monotonic()
    run_covey({"agents": {"count": count, "command": ["echo", "up"]}})
    return time.monotonic() - start


def start_containers(count: int) -> float:
    """The same for containers, four at a time, which is the quickest on a few cores."""
    start = time.monotonic()
    run = "docker run --rm --entrypoint echo covey up"
    output_of("sh", "-c", f"seq {count} | xargs -P 4 -n 1 {run}")
    return time.monotonic() - start


for name in "actors", "processes":
    compare_links(name)
robots = statistics.median(start_robots(100) for _ in range(3))
print(f"100 robots start and end in {robots:.1f} s")
if subprocess.run(["sh", "-c", "docker image inspect covey"], capture_output=True).returncode == 0:
    containers = start_containers(100)
    print(f"  {robots / containers:.3f} of 100 containers' {containers:.1f} s; the target is 0.1")
