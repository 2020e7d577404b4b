"""Each family of system calls, as a program sees it on the real kernel and in virtual time."""

import unittest

from harness import ROOT
from robot_harness import IDLE, REAL_TIME, VIRTUAL_TIME, RobotCase

FOLDER = ROOT / "tests/programs/calls"


class Calls(RobotCase):
    def test_a_program_observes_the_same_and_its_run_repeats(self):
        for file in sorted(set(FOLDER.glob("*.py")) - {FOLDER / "observe.py"}):
            with self.subTest(file.stem):
                program = {"count": 1, "command": ["/usr/bin/python3", "-B", str(file)]}
                self.run_robots(program, IDLE, clock=REAL_TIME)
                on_kernel = self.log()
                self.assertGreater(len(on_kernel.splitlines()), 5)
                self.assertNotIn("False", on_kernel)
                run = self.run_robots(program, IDLE, clock=VIRTUAL_TIME, words=["--verify"])
                self.assertEqual(self.log(), on_kernel)
                self.assertTrue(run["reproducible"])


if __name__ == "__main__":
    unittest.main()
