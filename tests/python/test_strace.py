"""--strace, and the first call that differs between two runs."""

import re
import unittest

from harness import covey
from robot_harness import IDLE, REAL_TIME, SPLITS, VIRTUAL_TIME, RobotCase, python

TALKER = """
    import socket, sys, time
    udp = socket.socket(type=socket.SOCK_DGRAM)
    udp.bind(("", 7))
    if socket.gethostname() == "agent-1":
        time.sleep(1)
        udp.sendto(b"ping\\n", ("198.18.0.2", 7))
        udp.connect_ex(("198.18.0.2", 7))
        socket.socket().connect_ex(("127.0.0.1", 1))
    else:
        udp.recv(99)
"""


class Strace(RobotCase):
    clock = VIRTUAL_TIME

    def calls(self, agent):
        return (self.folder / f"calls/agent-{agent}.strace").read_text()

    def test_a_line_has_the_time_the_thread_the_arguments_and_the_result(self):
        records = set()
        for split in SPLITS:
            words = "--strace", self.folder / "calls", *split
            self.run_robots(python(TALKER, count=2), words=words, radio={"latency": "5ms"})
            records.add((self.calls(1), self.calls(2)))
        [(sender, receiver)] = records
        [sent] = re.findall(
            r'(?m)^(\S+) \[2\] sendto\(3, "ping\\n", 5, 0x0, 198.18.0.2:7\) = 5$', sender
        )
        waited, got = re.findall(
            r'(?m)^(\S+) \[2\] recvfrom\(3, (?:"", 99, 0x0\) waits|"ping\\n", 99, 0x0\) = 5)$',
            receiver,
        )
        self.assertLess(float(waited), 0.01)
        self.assertAlmostEqual(float(got) - float(sent), 0.005, delta=1e-5)
        self.assertIn("127.0.0.1:1) = -1 (Connection refused)", sender)
        self.assertTrue(sender.endswith("exit_group(0) does not return\n"))

    def test_replay_names_the_read_that_came_before_the_line_that_differs(self):
        self.write("setting", "fast")
        script = "import time; text = open('setting').read(); time.sleep(1); print(len(text))"
        file = self.scenario(python(script))
        self.run_file(file, "--trace", self.trace, "--strace", self.folder / "calls")
        self.run_file(file, "--trace", self.folder / "plain.mcap")
        self.write("setting", "slow")
        covey("replay", self.trace, "--allow-exec")  # A call alone makes no difference.
        self.write("setting", "slower")
        error = covey("replay", self.trace, "--allow-exec", status=1).stderr
        self.assertRegex(
            error, r'(?s)a line differs.*first call that differs\n.*read\(3, "fast".*"slower"'
        )
        error = covey("replay", self.folder / "plain.mcap", "--allow-exec", status=1).stderr
        self.assertIn("made with --strace", error)

    def test_it_is_refused_where_there_are_no_stopped_calls(self):
        words = "--strace", self.folder / "calls"
        self.assertIn("no group has a `command`", covey("run", "paper", *words, status=2).stderr)
        file = self.scenario(IDLE, clock=REAL_TIME)
        self.assertIn("needs virtual time", covey("run", file, *words, status=2).stderr)
        error = covey("run", self.scenario(IDLE), "--strace", "/proc/no", status=2).stderr
        self.assertIn("name a folder that you can write to", error)


if __name__ == "__main__":
    unittest.main()
