"""What `covey retest` says of each planted bug's failure after harmless changes, and once mended.

The arguments are the program, and then any names of bugs. EARLIER names another `covey`, whose
failures are then retested too. The warehouse needs Docker.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

COVEY = Path(sys.argv[1]).resolve()
ROOT = Path(__file__).resolve().parents[1]
os.environ["PATH"] = f"/usr/bin:{os.environ['PATH']}"
CHANGES = "a clock read", "a log line", "a later start", "a longer message", "another interpreter"

# Each change as what it puts before a program's own code. For C++, another compiler's
# settings stand in for another interpreter.
SEND = "import socket, time\n_send = socket.socket.{0}\nsocket.socket.{0} = lambda s, *a: {1}\n"
IN_PYTHON: dict[str, Callable[[str], str]] = {
    "a clock read": lambda call: SEND.format(call, "(time.time(), _send(s, *a))[1]"),
    "a log line": lambda call: SEND.format(call, "(print('sending'), _send(s, *a))[1]"),
    "a later start": lambda _: (
        "import os, time\ntime.sleep(0.3 + 0.17 * int(os.environ['COVEY_ID']))\n"
    ),
}
HOOK = """#include <ctime>
#include <cstdio>
#include <cstdlib>
#include <sys/socket.h>
#include <unistd.h>
#define sendto(...) ({0}, sendto(__VA_ARGS__))
#define send(a, b, c, d) ({0}, send(a, b, c, d))
"""
IN_CPP = {
    "a clock read": HOOK.format("clock()"),
    "a log line": HOOK.format('std::fputs("sending\\n", stderr)'),
    "a later start": HOOK.format("0")
    + 'const int late = usleep(300000 + 170000 * std::atoi(std::getenv("COVEY_ID")));\n',
}


def rewrite(file: Path, before: str = "", *swaps: tuple[str, str]) -> None:
    text = file.read_text()
    for old, new in swaps:
        text = text.replace(old, new)
    file.write_text(before + text)


def socket_program(name: str, folder: Path, change: str) -> list[str]:
    for file in f"{name}.cpp", f"{name}.yaml", "sockets.hpp":
        shutil.copy(ROOT / "bench/bugs" / file, folder)
    longer = (
        [("number);\n    Address", 'number) + " from the north hall";\n    Address')]
        + [(f'"{word}\\n"', f'"{word} in hall 7\\n"') for word in ("alarm", "smoke", "quiet")]
        + [("line_bytes = 6", "line_bytes = 16")]
    )
    for file in f"{name}.cpp", "sockets.hpp":
        rewrite(folder / file, "", *(longer if change == "a longer message" else []))
    rewrite(
        folder / "sockets.hpp", "", ("void send(", "void post("), ("    send(to", "    post(to")
    )
    rewrite(folder / f"{name}.cpp", IN_CPP.get(change, ""), ("udp.send(", "udp.post("))
    flags = ["-O0", "-static"] if change == "another interpreter" else ["-O1"]
    subprocess.run(
        ["g++", "-std=c++20", "-w", *flags, f"{name}.cpp", "-o", name], cwd=folder, check=True
    )
    mended = ["--set=agents.env.MENDED=1"] if change == "mended" else []
    return [f"{name}.yaml", f"--set=agents.command=[./{name}]", *mended]


def dispenser(_: str, folder: Path, change: str) -> list[str]:
    shutil.copytree(ROOT / "examples/dispenser", folder, dirs_exist_ok=True)
    longer = [('b"done "', 'b"done with the dose "')] if change == "a longer message" else []
    before = IN_PYTHON[change]("sendto") if change in IN_PYTHON else ""
    rewrite(folder / "dispenser.py", before, *longer)
    more = {"another interpreter": "agents.command.0=pypy3", "mended": "agents.env.MENDED=1"}
    return ["dispenser.yaml", *([f"--set={more[change]}"] if change in more else [])]


def warehouse(_: str, folder: Path, change: str) -> list[str]:
    shutil.copytree(ROOT / "examples/warehouse", folder, dirs_exist_ok=True)
    for file in "manager.py", "vehicle.py":
        rewrite(folder / file, IN_PYTHON[change]("send") if change in IN_PYTHON else "")
    swaps = {
        "a longer message": [("north-hall-7", "north-hall-7-of-the-second-plant")],
        "another interpreter": [
            ("python3 -u", "pypy3 -u"),
            ("mosquitto-clients", "mosquitto-clients pypy3"),
        ],
        "mended": [(":-reassign", ":-ask-again")],
    }.get(change, [])
    for file in "site.env", "compose.yaml", "Dockerfile":
        rewrite(folder / file, "", ("covey-warehouse", "covey-retests"), *swaps)
    subprocess.run(
        [ROOT / "docker/make-image", "covey-retests", folder], check=True, capture_output=True
    )
    return ["compose.yaml", "--set=duration=60s"]


BUGS: dict[str, Callable[[str, Path, str], list[str]]] = {
    "dispenser": dispenser,
    "framing": socket_program,
    "ledger": socket_program,
    "replica": socket_program,
    "warehouse": warehouse,
}


def covey(folder: Path, *words: Any, program: Path = COVEY) -> dict[str, Any]:
    done = subprocess.run([program, *words, "--json"], cwd=folder, capture_output=True)
    if done.returncode > 1:
        sys.exit(done.stderr.decode())
    answer: dict[str, Any] = json.loads(done.stdout)
    return answer


verdicts: Counter[tuple[bool, str]] = Counter()
finders = [COVEY, *map(Path, os.environ.get("EARLIER", "").split())]
for name in sys.argv[2:] or BUGS:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        scenario = BUGS[name](name, folder, "")
        able = finders[:1] if name == "warehouse" else finders
        saved = [f"{number}-failure.yaml" for number in range(len(able))]
        for finder, file in zip(able, saved, strict=True):
            covey(folder, "hunt", *scenario, f"--out={file}", program=finder)
        for change in *CHANGES, "mended":
            scenario = BUGS[name](name, folder, change)
            found = [covey(folder, "retest", *scenario, file)["failures"][0] for file in saved]
            verdicts.update((change == "mended", one["verdict"]) for one in found)
            told = "; ".join(f"{one['verdict']} after {one['runs']} runs" for one in found)
            print(f"{name:10} {change:20} {told}", flush=True)
for is_mended, what in (False, "After harmless changes"), (True, "Mended"):
    print(what, {verdict: n for (mended, verdict), n in verdicts.items() if mended == is_mended})
