"""Faults that name events in place of times."""

import json
import unittest

from harness import changes, covey, result
from robot_harness import REAL_TIME, SPLITS, VIRTUAL_TIME, RobotCase, python

LISTENER = python("""
    import socket
    radio = socket.socket(type=socket.SOCK_DGRAM)
    radio.bind(("", 7))
    while (word := radio.recv(99).decode()) != "end":
        print(word)
""")
TALKER = python("""
    import socket, time
    radio = socket.socket(type=socket.SOCK_DGRAM)
    time.sleep(0.5)
    for word in "red-1 blue-1 red-2 blue-2 red-3 end".split():
        print("saying", word)
        radio.sendto(word.encode(), ("agent-1", 8))
        radio.sendto(word.encode(), ("agent-1", 7))
        time.sleep(0.25)
""")
ALL = ["red-1", "blue-1", "red-2", "blue-2", "red-3"]


class Events(RobotCase):
    clock = VIRTUAL_TIME

    def heard(self, *faults, words=(), **keys):
        self.last = self.run_robots(LISTENER, TALKER, faults=list(faults), words=words, **keys)
        return self.log(1).split()

    def test_match_and_nth_pick_frames_in_both_clocks(self):
        match = {"protocol": "udp", "port": 7, "contains": "red"}
        for clock in VIRTUAL_TIME, REAL_TIME:
            lose = {"kind": "loss", "p": 1, "match": match, "nth": 2}
            double = {"kind": "duplicate", "p": 1, "match": {"port": 7}, "nth": "1..2"}
            heard = self.heard(lose, double, clock=clock)
            self.assertEqual(heard, ["red-1", "red-1", "blue-1", "blue-1", "blue-2", "red-3"])
            self.assertEqual([fault["hits"] for fault in self.last["faults"]], [1, 2])

    def test_a_fault_that_matches_nothing_says_so_in_junit_too(self):
        lose = {"kind": "loss", "p": 1, "match": {"protocol": "tcp"}}
        self.assertEqual(self.heard(lose, words=["--junit", self.folder / "run.xml"]), ALL)
        self.assertIn("never fired: no message was like its `match`", self.last["warnings"][0])
        self.assertIn('<skipped message="fault 0', (self.folder / "run.xml").read_text())

    def test_a_crash_at_a_line_comes_before_the_next_call_on_every_backend(self):
        crash = {"kind": "crash", "agents": [2], "when": {"prints": "red", "nth": 2}, "for": "1s"}
        digests = set()
        for split in SPLITS:
            self.assertEqual(
                self.heard(crash, words=[*split, "--trace", self.trace]), ALL[:2] + ALL
            )
            digests.add(self.last["digest"])
        self.assertEqual(len(digests), 1)
        self.assertTrue(result("replay", self.trace, "--allow-exec")["matches"])

    def test_in_real_time_it_comes_at_the_next_step(self):
        crash = {"kind": "crash", "agents": [2], "when": {"prints": "blue-1"}, "for": "200ms"}
        heard = self.heard(crash, clock=REAL_TIME)
        self.assertEqual((heard[0], heard[-5:], heard.count("red-3")), ("red-1", ALL, 1))

    def test_a_pause_at_a_line_ends_after_its_length(self):
        pause = {"kind": "pause", "agents": [2], "when": {"prints": "blue-2"}, "for": "3s"}
        self.heard()
        steps = self.last["steps"]
        self.assertEqual(self.heard(pause), ALL)
        self.assertAlmostEqual(self.last["steps"], steps + 30, delta=1)

    def test_a_fault_on_links_begins_a_time_after_a_robots_event(self):
        for event in {"prints": "red-1"}, {"sends": {"contains": "red-1"}, "nth": 2}:
            when = {"agent": 2, **event, "after": "400ms"}
            cut = {"kind": "partition", "agents": [1], "when": when, "for": "400ms"}
            for split in SPLITS[1:3]:
                self.assertEqual(self.heard(cut, words=split), ["red-1", "blue-1", "red-3"])

    def test_a_controllers_message_is_picked_by_its_place_on_every_backend(self):
        lose = {"kind": "loss", "p": 1, "between": [[1], [2]], "one_way": True, "nth": "2..3"}
        words = "run", "paper", *changes(faults=[lose], radio={"range": 99})
        runs = [result(*words, *split) for split in SPLITS]
        self.assertEqual(
            {(run["digest"], run["faults"][0]["hits"]) for run in runs}, {(runs[0]["digest"], 2)}
        )

    def test_slips_are_refused_with_their_place(self):
        slips = {
            'needs one of "prints"': {"kind": "crash", "when": {"nth": 2}},
            'use "when"': {"kind": "crash", "nth": 2},
            "both say when it ends": {"kind": "crash", "until": "1s", "for": "1s"},
            "a number from 1": {"kind": "loss", "p": 1, "nth": 0},
            "is for TCP and UDP": {"kind": "jam", "match": {"protocol": "icmp", "port": 1}},
            "no regular expression": {"kind": "pause", "when": {"prints": "("}},
        }
        for text, fault in slips.items():
            fault = fault | ({"region": [[0, 0], [0, 0]]} if fault["kind"] == "jam" else {})
            error = covey("check", self.scenario(LISTENER, faults=[fault]), status=2).stderr
            self.assertRegex(error, rf"s.json:1:\d+: .*{text}", json.dumps(fault))


if __name__ == "__main__":
    unittest.main()
