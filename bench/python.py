"""Python controllers on one core, beside the same class in a bare loop, and beside Mesa.

The argument is the program, beside which site-packages/ has the module.
"""

import os
import random
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = Path(sys.argv[1]).resolve()
sys.path += [f"{PROGRAM.parent}/site-packages", f"{ROOT}/examples/election"]
os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

import on_mesa  # noqa: E402
from paper_rules import AGENTS  # noqa: E402
from raft import Raft  # noqa: E402

import covey  # noqa: E402

VOTERS, STEPS = 5, 200
ELECTION = {"max_steps": STEPS, "agents": {"count": VOTERS, "controller": Raft}}
SEARCH = {
    "agents.count": AGENTS,
    "world.size": 10,
    "agents.controller": {"python": f"{ROOT}/examples/python/agent.py:Consensus"},
}


class Letter(NamedTuple):
    sender: int
    body: Any


class Seen(NamedTuple):
    number: int
    inbox: list[Letter]


class BareRaft(Raft):
    """What a home-made loop needs, and no more: it copies nothing, and has no radio or faults."""

    def __init__(self, number: int, seed: int, mail: list[list[Letter]]) -> None:
        self.id, self.agents, self.mail = number, VOTERS, mail
        self.params, self.saved, self.random = {}, None, random.Random(seed * VOTERS + number)
        self.vars: dict[str, Any] = {}

    def send(self, to: int, body: Any) -> None:
        self.mail[to].append(Letter(self.id, body))

    def send_all(self, body: Any) -> None:
        for to in range(1, VOTERS + 1):
            if to != self.id:
                self.send(to, body)

    def save(self, value: Any) -> None:
        self.disk = value

    def report(self, /, **values: Any) -> None:
        self.vars.update(values)


def bare_elections(runs: int) -> int:
    for seed in range(runs):
        mail: list[list[Letter]] = [[] for _ in range(VOTERS + 1)]
        agents: list[Any] = [BareRaft(number, seed, mail) for number in range(1, VOTERS + 1)]
        for agent in agents:
            agent.start()
        for step in range(STEPS):
            arrived, mail[:] = mail[:], [[] for _ in mail]
            for agent in agents:
                agent.step(Seen(step, arrived[agent.id]))
        assert [agent.role for agent in agents].count("leader") == 1
    return runs * VOTERS * STEPS


def swept(scenario: Any, runs: int, **options: Any) -> int:
    rows: Any = covey.sweep(scenario, runs=runs, threads=1, **options)
    rows = rows if isinstance(rows, list) else rows.to_dict("records")
    assert all(row["outcome"] in ("completed", "consensus") for row in rows)
    return sum(row["steps"] * row["swarm_size"] for row in rows)


def one_by_one(runs: int, trace: bool) -> int:
    return sum(covey.run(ELECTION, seed, trace=trace).steps * VOTERS for seed in range(runs))


def rate(work: Callable[[], int]) -> float:
    start = time.perf_counter()
    return work() / (time.perf_counter() - start)


def compare(name: str, work: Callable[[], int], yardstick: Callable[[], int], target: str) -> None:
    rounds = sorted(((rate(work), rate(yardstick)) for _ in range(5)), key=lambda r: r[1] / r[0])
    costs = [theirs / ours for ours, theirs in rounds]
    print(
        f"{name}: {rounds[2][0]:.0f} agent-steps/s, beside {rounds[2][1]:.0f}\n"
        f"  it costs {costs[2]:.2f}x ({costs[0]:.2f} to {costs[-1]:.2f}){target}",
        flush=True,
    )


def bare() -> int:
    return bare_elections(300)


def mesa() -> int:
    return AGENTS * sum(map(on_mesa.run, range(20)))


swept(ELECTION, 1)  # It imports pandas, if that is there.
compare("a sweep of elections", lambda: swept(ELECTION, 300), bare, "; the target is at most 3x")
compare("covey.run, not recorded", lambda: one_by_one(100, False), bare, "")
compare("covey.run, recorded", lambda: one_by_one(100, True), bare, "")
compare("the search", lambda: swept("paper", 40, set=SEARCH), mesa, " Mesa; the target is 1x")
