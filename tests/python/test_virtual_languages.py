"""A threaded network program in each of seven languages repeats in virtual time."""

import unittest

from harness import ROOT, call
from robot_harness import VIRTUAL_TIME, RobotCase

FOLDER = ROOT / "tests/programs/languages"


class Languages(RobotCase):
    clock = VIRTUAL_TIME

    def check(self, *command):
        words = [str(word) for word in command]
        ring = [{"count": 1, "command": [*words, f"198.18.0.{peer}"]} for peer in (2, 3, 1)]
        self.assertRepeats(self.scenario(*ring, duration="60s", radio={"loss": 0.1}))
        for agent in 1, 2, 3:
            verdicts = [line.split()[0] for line in self.log(agent).splitlines()]
            self.assertEqual(verdicts, ["right"] * 3)

    def check_compiled(self, source, *compiler):
        call(*compiler, "-o", self.folder / "ask", FOLDER / source)
        self.check("./ask")

    def test_c_linked_statically(self):
        self.check_compiled("ask.c", "cc", "-static", "-pthread")

    def test_cpp(self):
        self.check_compiled("ask.cpp", "c++", "-std=c++20", "-pthread")

    def test_rust(self):
        self.check_compiled("ask.rs", "rustc")

    def test_go(self):
        self.check_compiled("ask.go", "env", f"GOCACHE={self.folder}/cache", "go", "build")

    def test_python(self):
        self.check("/usr/bin/python3", FOLDER / "ask.py")

    def test_node(self):
        self.check("node", FOLDER / "ask.js")

    def test_java(self):
        call("javac", "-d", self.folder, FOLDER / "Ask.java")
        self.check("java", "Ask")


if __name__ == "__main__":
    unittest.main()
