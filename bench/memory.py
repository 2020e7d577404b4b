"""What the benchmarks of robots count as their memory."""

import re
from pathlib import Path


def memory_of(process: int, field: str = "Pss") -> float:
    """The proportional set size of a process and all below it, in MiB."""
    try:
        sizes = Path(f"/proc/{process}/smaps_rollup").read_text()
        lists = [file.read_text() for file in Path(f"/proc/{process}/task").glob("*/children")]
    except OSError:  # It has just ended.
        return 0
    below = sum(memory_of(int(child), field) for child in " ".join(lists).split())
    return sum(map(int, re.findall(rf"^{field}:\s*(\d+)", sizes, re.M))) / 1024 + below
