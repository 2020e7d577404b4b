"""Other people's programs do their job through loss and a partition, and their runs repeat."""

import unittest

from harness import ROOT, call
from robot_harness import VIRTUAL_TIME, RobotCase

FIRST_DATE = 1_735_689_600


class KnownPrograms(RobotCase):
    clock = VIRTUAL_TIME

    def assertDoesItsJob(self, command, judge, count=2, cut=("3s", "5s"), faults=()):
        groups = [[1], list(range(2, count + 1))]
        partition = {"kind": "partition", "groups": groups, "from": cut[0], "until": cut[1]}
        file = self.scenario(
            {"count": count, "command": command},
            duration="120s",
            radio={"loss": 0.05, "latency": "5ms"},
            faults=[partition, *faults],
            goal={"kind": "checks"},
            expect={"all_print": {"pattern": "job done", "agents": [judge]}},
        )
        self.assertRepeats(file)
        return file

    def script(self, name):
        return ["sh", str(ROOT / f"tests/programs/known/{name}.sh")]

    def test_tcp_through_wireguard(self):
        self.assertDoesItsJob(self.script("wireguard"), judge=2)

    def test_ssh_with_a_terminal(self):
        self.assertDoesItsJob(self.script("ssh"), judge=1)

    def test_syncthing(self):
        self.assertDoesItsJob(self.script("syncthing"), judge=2, cut=("2s", "8s"))

    def test_redis_with_sentinel(self):
        self.assertDoesItsJob(self.script("sentinel"), judge=2, count=3, cut=("12s", "40s"))

    def test_chrony_mends_a_skewed_clock(self):
        skew = {"kind": "clock_skew", "agents": [2], "offset": "30s", "drift": 0.0003}
        file = self.assertDoesItsJob(self.script("chrony"), judge=2, faults=[skew])
        self.run_file(file, "--strace", self.folder / "calls")
        calls = (self.folder / "calls/agent-2.strace").read_text().splitlines()
        printed_at = next(float(line.split()[0]) for line in calls if "the date is" in line)
        date = float(self.log(2).split("the date is ")[1].split()[0])
        self.assertAlmostEqual(date - FIRST_DATE, printed_at, delta=0.001)

    def test_a_program_with_address_sanitizer(self):
        source, program = ROOT / "tests/programs/known/echo.c", self.folder / "echo"
        call("cc", "-fsanitize=address", "-o", program, source)
        self.assertDoesItsJob([str(program)], judge=1)
        self.run_robots({"count": 1, "command": [str(program), "overflow"]}, status=1)
        self.assertIn("heap-buffer-overflow", self.log())


if __name__ == "__main__":
    unittest.main()
