"""Debian's own babeld, Cyclone DDS, serf and ROS, behind the radio."""

import json
import os
import shutil
import unittest

from harness import ROOT, call, covey, steps
from robot_harness import IDLE, VIRTUAL_TIME, RobotCase, shell


class Examples(RobotCase):
    def run_example(self, name, *words):
        file = ROOT / "examples" / name
        run = self.run_file(file, "--trace", self.trace, *self.clock_words(), *words)
        self.assertEqual(run["outcome"], "completed")
        return run

    def clock_words(self):
        return "--set", f"clock={json.dumps(self.clock)}"

    def pings(self):
        lines = map(json.loads, covey("export", self.trace, "--messages").stdout.splitlines())
        return [m for m in lines if m["frame"].startswith("ICMP") and m["fate"] == "delivered"]

    def assertRelayChanges(self):
        relays = [m["from"] for m in self.pings() if m["to"] == 2 and m["from"] != 1]
        self.assertEqual((relays[0], relays[-1]), (3, 6))

    def test_babeld_routes_over_four_hops_and_round_a_crash(self):
        self.run_example("babeld/crash.yaml")
        self.assertEqual(self.log(1).count("(198.18.0.5)"), 2)
        self.assertEqual(self.log(1).count("(fd63:6f76:6579::5)"), 2)
        self.assertRelayChanges()

    def test_babeld_routes_round_a_relay_that_walks_away(self):
        self.run_example("babeld/walk.yaml", "--backend", "processes")
        self.assertEqual(steps(self.trace)[-1]["agents"][2]["cell"], [2, 2])
        self.assertRelayChanges()

    def test_dds_loses_its_peers_in_a_partition_and_finds_them_again(self):
        run = self.run_example("dds/partition.yaml", "--workers", 2)
        self.assertGreater(run["messages"]["dropped_by"]["partition"], 0)

    def test_serf_does_the_same_for_an_ordinary_user(self):
        shutil.copytree(ROOT / "examples/serf", self.folder / "serf")
        scenario = self.folder / "serf/partition.yaml"
        shutil.copy(shutil.which("serf"), scenario.parent)  # The build may be out of its reach.
        os.environ["PATH"] += f":{scenario.parent}"
        words = "--logs", self.folder / "logs", *self.clock_words()
        call(*self.as_ordinary_user(), "run", scenario, *words)
        alive = [line[0] for line in self.log(3).splitlines() if "members are alive" in line]
        self.assertEqual(alive, ["4", "2", "4"])

    def test_a_ros_subscriber_hears_through_loss(self):
        run = self.run_example("ros/chatter.yaml")
        self.assertIn("heard 10 messages", self.log(3))
        self.assertGreater(run["messages"]["dropped_by"]["loss"], 5)


class InVirtualTime(Examples):
    clock = VIRTUAL_TIME

    def test_the_probe_waits_while_babeld_has_withdrawn_the_route(self):
        shutil.copy(ROOT / "examples/babeld/reach.sh", self.folder)
        script = """
            ip route add unreachable 198.18.0.2
            (sleep 5; ip route del unreachable 198.18.0.2) &
            sh reach.sh -4 agent-2 64 10
        """
        self.run_robots(shell(script), IDLE, world={"size": 1}, duration="15s")
        self.assertIn("ttl=64", self.log())

    def test_each_repeats(self):
        for name in "babeld/crash", "dds/partition", "serf/partition", "ros/chatter":
            with self.subTest(name):
                self.assertRepeats(ROOT / f"examples/{name}.yaml")


if __name__ == "__main__":
    unittest.main()
