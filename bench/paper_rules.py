"""What the searches on Mesa and on GrADyS-SIM share: 14 agents on 10 by 10, and the stopwatch."""

import time
from collections.abc import Callable, Iterable

AGENTS = 14
SIDE = 10
ALPHA = 1 / 13
FEATURE = {(3, 0), (4, 0), (5, 0)}


def settled(states: Iterable[float]) -> bool:
    return all(abs(state - 1) < 0.01 for state in states)


def measure(run: Callable[[int], int], runs: int) -> None:
    """Prints agent-steps a second, and the mean steps of a run."""
    start = time.perf_counter()
    steps = sum(run(seed) for seed in range(runs))
    print(steps * AGENTS / (time.perf_counter() - start), steps / runs)
