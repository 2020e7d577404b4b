"""Names stand wherever agents' numbers do."""

import unittest

from harness import CONSENSUS, call, covey, result, steps
from robot_harness import IDLE, VIRTUAL_TIME, RobotCase, shell

BROKER, FLEET = {"name": "broker", "command": ["true"]}, {**IDLE, "name": "agv", "count": 3}


class Names(RobotCase):
    clock = VIRTUAL_TIME

    def test_they_mean_the_same_as_the_numbers(self):
        def digest(agents, *groups):
            faults = [
                {"kind": "crash", "agents": agents, "from": 2},
                {"kind": "partition", "groups": groups},
            ]
            swarm = {"name": "leader"}, {"name": "agv", "count": 3}, {"count": 2}
            return result("run", self.scenario(*swarm, faults=faults, max_steps=9))["digest"]

        named = digest(["agv-2..agv-3"], ["leader", "agent-6"], ["agv"])
        self.assertEqual(named, digest(["3..4"], [1, 6], ["2..4"]))
        self.assertNotEqual(named, digest(["agv-1"], [1, 6], ["2..4"]))

    def test_they_resolve_and_name_logs_captures_and_exports(self):
        script = """
            hostname
            for name in broker agv-2 agent-3 agv; do
                echo $(getent ahostsv4 $name | grep STREAM)
            done
            ping -qc 1 agv-1
        """
        capture = self.folder / "run.pcapng"
        words = "--pcap", capture, "--trace", self.trace, "--strace", self.folder / "logs"
        self.run_robots(BROKER, FLEET, shell(script, name="scout"), words=words)
        lines = (self.folder / "logs/scout.log").read_text().splitlines()
        self.assertEqual(
            lines[:4], ["scout", "198.18.0.1 STREAM broker", *2 * ["198.18.0.3 STREAM agv-2"]]
        )
        self.assertEqual(lines[4].count("198.18.0."), 3)
        self.assertTrue((self.folder / "logs/agv-3.strace").exists())
        fields = "-e", "frame.interface_name", "-e", "ip.dst_host"
        self.assertIn(
            "scout\tagv-1", call("tshark", "-r", capture, "-N", "n", "-T", "fields", *fields).stdout
        )
        self.assertEqual(steps(self.trace)[0]["agents"][2]["name"], "agv-2")
        self.assertIn(
            '"from_name": "scout", "to_name": "agv-1"',
            covey("export", self.trace, "--messages").stdout,
        )
        self.assertRegex(
            covey("export", self.trace, "--format", "csv").stdout, r"^.*,name\n.*,broker\n"
        )

    def test_a_hunts_sentence_and_scenario_have_them(self):
        file = self.scenario(
            BROKER,
            FLEET,
            shell("ping -c 1 -W 1 agv-2", name="scout"),
            duration="3s",
            hunt={"kinds": ["loss"]},
        )
        found = result("hunt", file, cwd=self.folder, status=1)
        self.assertRegex(
            found["failure"]["sentence"], r"scout's program .* from (scout to agv-2|agv-2 to scout)"
        )
        self.assertRegex(
            (self.folder / found["scenario"]).read_text(), r"- \{kind: .*(agv-2|scout)"
        )

    def test_a_controllers_log_has_its_name_on_each_backend(self):
        command = ["sh", "-c", f"echo up >&2; exec python3 {CONSENSUS}"]
        group = {"name": "scout", "count": 2, "controller": {"exec": command}}
        file = self.scenario(group, features=[{"nodes": [1]}])
        for backend in "actors", "processes":
            covey("run", file, "--backend", backend, "--logs", self.folder / backend)
            self.assertEqual((self.folder / backend / "scout-2.log").read_text(), "up\n")

    def test_errors_have_them(self):
        missing = {"name": "planner", "command": ["./missing"]}
        self.assertIn("planner cannot start", covey("run", self.scenario(missing), status=3).stderr)
        for groups, keys, cause in [
            ([BROKER, BROKER], {}, "also stands for other agents"),
            ([FLEET, {**BROKER, "name": "agv-2"}], {}, "also stands for other agents"),
            ([{**BROKER, "name": "agent-2"}], {}, "also stands for other agents"),
            ([{**BROKER, "name": "7"}], {}, "a host's name"),
            ([{**BROKER, "name": "../up"}], {}, "a host's name"),
            ([FLEET], {"faults": [{"kind": "crash", "agents": ["agv-4"]}]}, "agv (agv-1 to agv-3)"),
            ([FLEET], {"faults": [{"kind": "crash", "agents": ["agv", 2]}]}, "lists agv-2 twice"),
        ]:
            self.assertIn(cause, covey("check", self.scenario(*groups, **keys), status=2).stderr)


if __name__ == "__main__":
    unittest.main()
