"""What a robot gives its program, and what a scenario can expect of that."""

import json
import os
import unittest
import xml.etree.ElementTree as ET
from unittest import mock

from harness import covey, steps
from robot_harness import IDLE, REAL_TIME, VIRTUAL_TIME, RobotCase, python, shell


class Contract(RobotCase):
    def test_a_program_gets_its_names_its_variables_and_its_folder(self):
        words = ["$(COVEY_ID)/$(COVEY_AGENTS)", "$(MINE)", "$(NONE)", "$$(COVEY_ID)", "a$"]
        echo = {"count": 1, "command": ["echo", *words], "env": {"MINE": "$(GIVEN)@$(HOSTNAME)"}}
        looks = """
            hostname; id -u; pwd; echo $COVEY_ADDRESS ${GIVEN:-unset}; ls /sys/class/net
            getent ahosts agent-1 | awk '/STREAM/ {print $1}'
        """
        with mock.patch.dict(os.environ, GIVEN="secret"):
            self.run_robots(echo, shell(looks))
        addresses = "198.18.0.1", "fd63:6f76:6579::1"
        self.assertEqual(self.log(1), "1/2 secret@agent-1 $(NONE) $(COVEY_ID) a$\n")
        self.assertEqual(
            self.log(2).split(),
            ["agent-2", "0", str(self.folder), "198.18.0.2", "unset", "eth0", "lo", *addresses],
        )

    def test_words_stay_as_they_are_under_enforce_kernel(self):
        echo = {"count": 1, "command": ["echo", "$(COVEY_ID) $$"]}
        self.run_robots(echo, radio={"enforce": "kernel"}, clock=REAL_TIME)
        self.assertEqual(self.log(), "$(COVEY_ID) $$\n")

    def test_a_crash_keeps_only_the_disk_and_tells_no_peer(self):
        script = """
            echo life $(ls $COVEY_DISK) $(ls /tmp | grep -x covey-note)
            touch $COVEY_DISK/kept /tmp/covey-note
            exec socat TCP-LISTEN:9000 EXEC:'sleep 100'
        """
        client = shell("socat -u TCP:agent-1:9000,forever,interval=0.05 - ; echo closed")
        crashes = [
            {"kind": "crash", "agents": [1], "from": "2s", "until": "2.5s"},
            {"kind": "crash", "agents": [1], "from": "4s", "until": "4.5s", "disk": "lost"},
        ]
        for words in ["--trace", self.trace], ["--backend", "processes"]:
            self.run_robots(shell(script), client, faults=crashes, duration="6s", words=words)
            self.assertEqual((self.log(1), self.log(2)), ("life\nlife kept\nlife\n", ""))
        frames = list(
            map(json.loads, covey("export", self.trace, "--messages").stdout.splitlines())
        )
        self.assertGreaterEqual(len(frames), 3)
        self.assertLess(frames[-1]["time"], 2)

    def test_a_pause_freezes_the_processes_while_time_goes_on(self):
        ticker = """
            import os, time
            os.fork()
            longest, last = 0, time.monotonic()
            while longest < 0.9:
                time.sleep(0.01)
                longest, last = max(longest, time.monotonic() - last), time.monotonic()
            os.write(1, b"woke\\n")
            time.sleep(0.5)
        """
        pause = {"kind": "pause", "from": "2s", "until": "3s"}
        self.run_robots(python(ticker), faults=[pause], words=("--trace", self.trace))
        lines = [line for step in steps(self.trace) for line in step.get("output", [])]
        self.assertEqual([line["line"] for line in lines], ["woke"] * 2)
        self.assertGreaterEqual(min(line["time"] for line in lines), 3)

    def test_the_local_interface_takes_reports_and_moves(self):
        script = """
            ask '{"report": {"role": ["a list"]}}'
            ask '{"report": {"role": "leader"}, "move": {"x": 1, "y": 0}}' > /dev/null
            await_step $(($(now) + 3))
        """
        robot = shell(script, start=[0, 0], mobility="still")
        self.run_robots(robot, world={"size": 3}, words=("--trace", self.trace))
        self.assertIn('{"error":', self.log())
        [agent] = steps(self.trace)[-1]["agents"]
        self.assertEqual((agent["cell"], agent["vars"]), ([1, 0], {"role": "leader"}))

    def test_output_is_kept_byte_for_byte_up_to_its_last_unfinished_line(self):
        robot = shell(r"printf 'a\377\r\n\nb' >&2; echo c > /dev/stdout; printf d; sleep 100")
        self.run_robots(robot, duration="2s")
        self.assertEqual((self.folder / "logs/agent-1.log").read_bytes(), b"a\xff\r\n\nbc\nd\n")


class Expectations(RobotCase):
    def broken(self, *groups, **keys):
        report = self.folder / "junit.xml"
        run = self.run_robots(*groups, status=1, words=("--junit", report), **keys)
        [failed] = ET.parse(report).iterfind(".//testcase[failure]")
        self.assertTrue(failed.get("name").endswith(run["violation"]["expectation"]))
        return run["violation"]["expectation"], run["violation"]["agents"], run["reason"]

    def test_a_failing_program_breaks_programs_succeed_and_is_otherwise_a_warning(self):
        for script, how in ("exit 3", "exited with status 3"), ("kill -SEGV $$", "signal 11"):
            name, agents, reason = self.broken(IDLE, shell(f"echo oh dear; {script}"))
            self.assertEqual((name, agents), ("programs_succeed", [2]))
            self.assertRegex(reason, f"agent 2's program .*{how}.*\n  oh dear")
        run = self.run_robots(shell("exit 3"), expect={})
        self.assertIn("exited with status 3", run["warnings"][0])

    def test_never_prints_and_all_print_look_at_each_line(self):
        talker = shell("echo fine; printf 'split '; sleep 0.2; echo brain; sleep 100")
        name, agents, reason = self.broken(IDLE, talker, expect={"never_prints": "panic|t b"})
        self.assertEqual((name, agents), ("never_prints", [2]))
        self.assertIn("split brain", reason)
        for wanted, silent in (
            ({"pattern": "^fine$", "by": "2s"}, [1]),
            ({"pattern": "fine", "from": "2s", "by": "2.5s", "agents": [2]}, [2]),
            ("fine.*brain", [1, 2]),
        ):
            found = self.broken(IDLE, talker, duration="3s", expect={"all_print": wanted})
            self.assertEqual(found[:2], ("all_print", silent))

    def test_a_probe_must_start_and_exit_with_0_in_time(self):
        for command, how in (
            (["sh", "-c", "test $(COVEY_ID) = 1"], "exited with status 1"),
            (["sh", "-c", "test $(COVEY_ID) = 1 || sleep 100"], "had not exited"),
        ):
            found = self.broken(
                IDLE, IDLE, duration="3s", probes=[{"at": "1s", "command": command}]
            )
            self.assertEqual(found[:2], ("probes", [2]))
            self.assertRegex(found[2], f"probe 0 .* on agent 2 {how}")
        self.assertIn('cannot start "nope"', self.broken(IDLE, probes=[{"command": ["nope"]}])[2])

    def test_a_check_that_no_robot_met_does_not_pass(self):
        sleeper = shell("sleep 100")
        found = self.broken(IDLE, sleeper, duration="1s", goal={"kind": "exit"})
        self.assertEqual(found[:2], ("goal", [2]))
        probes = [{"at": 5, "command": ["true"]}]
        found = self.broken(sleeper, duration="1s", faults=[{"kind": "crash"}], probes=probes)
        self.assertIn("its robot was down", found[2])

    def test_a_program_that_cannot_start_breaks_the_run(self):
        run = self.run_robots(IDLE, {"count": 1, "command": ["./nope"]}, status=3)
        self.assertRegex(run["reason"], r'agent 2 cannot start "./nope": No such file')
        self.write("dos.sh", "#!/bin/sh\r\n").chmod(0o755)
        for program, remedy in ("./dos.sh", "#! line"), ("ping -c 1", "commas"):
            run = self.run_robots({"count": 1, "command": [program]}, status=3)
            self.assertIn(remedy, run["reason"])


class ContractInVirtualTime(Contract):
    clock = VIRTUAL_TIME


class ExpectationsInVirtualTime(Expectations):
    clock = VIRTUAL_TIME


if __name__ == "__main__":
    unittest.main()
