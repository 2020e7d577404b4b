"""Calls without a stop go as those with one do, and as on the real kernel."""

import re
import unittest

from harness import ROOT, call
from robot_harness import REAL_TIME, VIRTUAL_TIME, RobotCase, python

POLLERS = ROOT / "tests/programs/shortcuts"
# A poller says "done", and stays until its input ends. This then compares its code with the files.
WATCH = """
import subprocess, sys
poller = subprocess.Popen(sys.argv[1:], stdin=-1, stdout=-1, text=True)
while (line := poller.stdout.readline()) not in ("done\\n", ""):
    print(line, end="")
patched = False
for mapping in map(str.split, open(f"/proc/{poller.pid}/maps")):
    if mapping[1] == "r-xp" and mapping[-1].startswith("/"):
        start, end = (int(number, 16) for number in mapping[0].split("-"))
        with open(f"/proc/{poller.pid}/mem", "rb", 0) as memory, open(mapping[-1], "rb") as file:
            memory.seek(start), file.seek(int(mapping[2], 16))
            patched |= not memory.read(end - start).startswith(file.read(end - start))
print("patched", patched)
poller.stdin.close()
sys.exit(poller.wait())
"""


class Shortcuts(RobotCase):
    def observe(self, command, *words, clock=VIRTUAL_TIME):
        robot = python(WATCH)
        robot["command"] += command
        run = self.run_robots(robot, clock=clock, words=words)
        log, patched = self.log().split("patched ")
        return (run.get("digest"), log), patched.strip()

    def check(self, *command):
        """--strace has every call stop."""
        stopped, then = self.observe(command, "--strace", self.folder / "calls")
        quick, now = self.observe(command)
        self.assertEqual(quick, stopped)
        self.assertEqual((then, now), ("False", "True"))
        (_, real), _ = self.observe(command, clock=REAL_TIME)
        self.assertEqual(re.sub("@.*", "", quick[1]), re.sub("@.*", "", real))

    def test_python_with_threads_signals_and_descriptors_that_change(self):
        self.check("/usr/bin/python3", str(POLLERS / "poller.py"))

    def test_c_with_either_library(self):
        for compiler in ["cc", "-Wl,-z,now"], ["cc", "-static"], ["musl-gcc"]:
            with self.subTest(compiler):
                call(*compiler, "-O1", POLLERS / "poller.c", "-o", self.folder / "poller")
                self.check("./poller")

    def test_go(self):
        go = "env", f"GOCACHE={self.folder}/cache", "go", "build"
        call(*go, "-o", self.folder / "poller", POLLERS / "poller.go")
        self.check("./poller")


if __name__ == "__main__":
    unittest.main()
