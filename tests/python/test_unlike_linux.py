"""Where virtual time differs from Linux, or from an older revision, the result says so."""

import unittest

from harness import covey, result
from robot_harness import IDLE, VIRTUAL_TIME, RobotCase, python, shell

NO_SACK = "sysctl -q net.ipv4.tcp_sack=1"


class UnlikeLinux(RobotCase):
    clock = VIRTUAL_TIME

    def test_the_result_names_the_difference(self):
        for script, cause in {
            NO_SACK: "tcp_sack",
            "ip link add name v0 type veth peer name v1 && ip link set dev v0 up": "veth",
        }.items():
            self.assertIn(cause, self.run_robots(shell(script))["unlike_linux"])
        self.assertNotIn(
            "unlike_linux", self.run_robots(shell("sysctl -q net.ipv4.tcp_retries2=3"))
        )

    def hunt(self, first, status):
        file = self.scenario(
            shell(f"{first}; ping -c 1 -W 1 agent-2"),
            IDLE,
            duration="3s",
            expect={"programs_succeed": True},
        )
        return covey("hunt", file, "--runs", 60, "--json", cwd=self.folder, status=status)

    def test_a_hunt_does_not_blame_the_program_for_such_a_run(self):
        self.assertIn("tcp_sack", self.hunt(NO_SACK, status=0).stderr)

    def test_a_hunt_that_could_judge_no_run_does_not_pass(self):
        self.assertIn("no run could be judged", self.hunt(f"{NO_SACK}; exit 1", status=3).stderr)

    def test_hunts_sweeps_and_junit_tell_of_runs_that_passed_so(self):
        file, junit = self.scenario(shell(NO_SACK), IDLE, duration="1s"), self.folder / "junit.xml"
        hunt = result("hunt", file, "--runs", 9, "--junit", junit)
        self.assertEqual(hunt["in_doubt"]["runs"], hunt["runs"])
        self.assertIn("tcp_sack", junit.read_text())
        self.assertIn("4 runs met a limit", covey("sweep", file, "--runs", 4).stderr)
        covey("run", file, "--junit", junit)
        self.assertIn("tcp_sack", junit.read_text())

    def test_options_that_hold_nothing_back_are_named(self):
        robot = python("import socket; socket.socket().setsockopt(6, socket.TCP_CORK, 1)")
        self.assertIn("set TCP_CORK", covey("run", self.scenario(robot)).stderr)

    def test_a_failure_of_another_revision_that_is_gone_says_so(self):
        for revision, is_told in (1, True), (2, False):
            file = self.scenario(IDLE, virtual_time_revision=revision)
            self.assertEqual("revision 1 of virtual time" in covey("run", file).stderr, is_told)

    def test_a_saved_failure_has_the_revision_and_fails_again(self):
        self.hunt("true", status=1)
        [saved] = self.folder.rglob("*.yaml")
        self.assertIn("\nvirtual_time_revision: 2\n", saved.read_text())
        self.assertEqual(result("run", saved, status=1)["outcome"], "violation")


if __name__ == "__main__":
    unittest.main()
