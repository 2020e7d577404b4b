"""What the Python tests share. CTest sets COVEY to the program, and PYTHONPATH."""

import contextlib
import json
import os
import select
import signal
import subprocess
import sys
import tempfile
import textwrap
import time
import unittest
from pathlib import Path
from unittest import mock

ROOT = Path(__file__).resolve().parents[2]
COVEY = Path(os.environ["COVEY"])
WAYWARD = COVEY.parent / "tests/wayward"
RAFT = COVEY.parent / "covey-raft"
ELECTION = ROOT / "examples/election"
CONSENSUS = ROOT / "examples/python/agent.py"


def call(*words, status=0, timeout=200, **settings):
    done = subprocess.run(
        list(map(str, words)),
        capture_output=True,
        text=True,
        errors="replace",
        timeout=timeout,
        **settings,
    )
    if status is not None and done.returncode != status:
        raise AssertionError(f"{words} exited with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done


def covey(*words, **settings):
    return call(COVEY, *words, **settings)


def changes(**settings):
    """--set words, with __ for a dot."""
    pairs = [f"{key.replace('__', '.')}={json.dumps(value)}" for key, value in settings.items()]
    return [word for pair in pairs for word in ("--set", pair)]


def result(*words, **settings):
    return json.loads(covey(*words, "--json", **settings).stdout)


def steps(trace):
    return [json.loads(line) for line in covey("export", trace).stdout.splitlines()]


def python(*words):
    return {"exec": [sys.executable, *map(str, words)]}


def eventually(condition):
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline:
        if value := condition():
            return value
        select.select([], [], [], 0.01)
    raise AssertionError("the condition never came true")


def processes_with(word):
    """The live processes that have this among their arguments."""
    found = []
    for file in Path("/proc").glob("[0-9]*/cmdline"):
        with contextlib.suppress(OSError):
            if str(word).encode() in file.read_bytes().split(b"\0"):
                found.append(int(file.parent.name))
    return found


def await_line(process, text):
    for line in process.stderr:
        if text in line:
            return line.split(text)[1].strip()
    raise AssertionError(f"it ended without saying {text!r}")


ENDLESS = changes(goal__kind="none", max_steps=10**9)


class Swarm:
    """A run that is steered while it goes."""

    def __init__(self, case, words):
        self.case = case
        self.process = case.start(COVEY, *words, "--json", "--control", "127.0.0.1:*")
        self.control = [
            "fault",
            "--timeout",
            "2m",
            "--control",
            await_line(self.process, "commands on "),
        ]

    def fault(self, *words):
        return result(*self.control, *words)

    def await_steps(self, count):
        goal = self.fault("list")["step"] + count
        eventually(lambda: self.fault("list")["step"] >= goal)
        return goal

    def worker(self, agent):
        children = (
            Path(f"/proc/{self.process.pid}/task/{self.process.pid}/children").read_text().split()
        )
        mark = f"--first\0{agent}\0"
        [child] = [c for c in children if mark in Path(f"/proc/{c}/cmdline").read_text()]
        return int(child)

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)
        run = self.case.finish(self.process, 130)
        self.case.assertBalanced(run)
        return run


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.trace = self.folder / "run.mcap"
        # For a scenario's python3, and what ./dev has unpacked.
        unpacked = COVEY.parent / "programs/usr"
        path = f"{Path(sys.executable).parent}:{unpacked}/bin:{unpacked}/sbin:{os.environ['PATH']}"
        self.enterContext(mock.patch.dict(os.environ, TMPDIR=str(self.folder), PATH=path))
        os.environ["COVEY_CACHE"] = str(self.folder / "cache")

    def write(self, name, text):
        (self.folder / name).write_text(textwrap.dedent(text))
        return self.folder / name

    def start(self, *words, **settings):
        pipe = subprocess.PIPE
        process = subprocess.Popen(
            list(map(str, words)), stdout=pipe, stderr=pipe, text=True, **settings
        )
        self.enterContext(process)
        self.addCleanup(process.kill)
        return process

    def swarm(self, *words, trace=None):
        return Swarm(self, [*words, *(["--trace", trace] if trace else [])])

    def finish(self, process, status=0):
        out, err = process.communicate(timeout=200)
        self.assertEqual(process.returncode, status, err)
        return json.loads(out) if out else err

    def assertBalanced(self, run):
        count = run["messages"]
        self.assertEqual(
            count["sent"] + count["duplicated"],
            count["delivered"] + count["dropped"] + count["in_flight"],
        )
