"""Hunts that aim, and hunts in unmodified programs."""

import json
import re
import statistics
import unittest
from xml.etree import ElementTree

from browser import PageCase
from harness import COVEY, RAFT, ROOT, call, changes, covey, result, steps
from hunt_harness import BUGS, DISPENSER, PROTOCOLS, HuntCase
from robot_harness import IDLE, python, shell

PROGRAMS = [DISPENSER, *(BUGS / f"{name}.yaml" for name in ("framing", "ledger", "replica"))]
CONTROLLERS = sorted(set(BUGS.glob("*.yaml")) - set(PROGRAMS))


class Aim(HuntCase):
    def test_each_protocols_bug_is_found_and_its_mended_twin_survives(self):
        self.assertEqual(len(CONTROLLERS), 8)
        for file in CONTROLLERS:
            with self.subTest(file.stem):
                failure = self.hunt(file, program=[PROTOCOLS])["failure"]
                run = call(PROTOCOLS, "run", self.out, "--json", status=1)
                self.assertEqual(json.loads(run.stdout)["digest"], failure["digest"])
                self.assertNotRegex(failure["sentence"], r"\d faults")
                mended = changes(agents__params={"mended": True})
                self.hunt(file, *mended, "--runs", 1500, program=[PROTOCOLS], status=0)

    def test_a_failure_that_is_not_shrunk_repeats_too(self):
        hunt = self.hunt(BUGS / "late_award.yaml", "--no-shrink", "--blind", program=[PROTOCOLS])
        failure = hunt["failure"]
        self.assertEqual(len(failure["faults"]), failure["faults_at_first"])
        run = json.loads(call(PROTOCOLS, "run", self.out, "--json", status=1).stdout)
        self.assertEqual(run["reason"], failure["reason"])

    def test_the_forgotten_vote_takes_few_runs(self):
        words = ROOT / "examples/raft/raft.yaml", *changes(agents__params={"saves_vote": False})
        runs = [self.hunt(*words, "--seed", seed, program=[RAFT])["runs"] for seed in range(1, 21)]
        self.assertLessEqual(statistics.median(runs), 300)

    def test_neither_threads_nor_ranks_change_what_is_found(self):
        mpirun = "mpirun", "--allow-run-as-root", "--oversubscribe", "-n", 3, PROTOCOLS
        for more in [], ["--blind"]:
            found = set()
            for program, threads in ([PROTOCOLS], 1), ([PROTOCOLS], 5), (mpirun, 1):
                words = BUGS / "late_award.yaml", "--threads", threads, *more
                found.add((self.hunt(*words, program=program)["runs"], self.out.read_text()))
            self.assertEqual(len(found), 1)
        mended = BUGS / "late_award.yaml", *changes(agents__params={"mended": True}), "--runs", 100
        alone, spread = (self.hunt(*mended, program=p, status=0) for p in ([PROTOCOLS], mpirun))
        for key in "runs", "tried", "reached":
            self.assertEqual(alone[key], spread[key])

    def test_one_that_finds_nothing_says_what_it_reached_and_junit_tells_the_two_apart(self):
        junit = self.folder / "hunt.xml"
        words = BUGS / "late_award.yaml", "--junit", junit
        mended = *words, *changes(agents__params={"mended": True})
        early = self.hunt(*mended, "--runs", 8, program=[PROTOCOLS], status=0)["reached"]
        late = self.hunt(*mended, "--runs", 3000, program=[PROTOCOLS], status=0)["reached"]
        self.assertEqual(late["kinds_of_message"], 6)  # Counted in late_award.hpp.
        self.assertGreater(late["situations"], early["situations"])
        self.assertTrue(early["still_finding"])
        self.assertEqual(ElementTree.parse(junit).findall(".//failure"), [])
        sentence = self.hunt(*words, program=[PROTOCOLS])["failure"]["sentence"]
        self.assertEqual(ElementTree.parse(junit).find(".//failure").get("message"), sentence)
        self.assertRegex(sentence, 'the "award" message from agent 1 to agent . at step')
        absent = changes(agents__controller={"exec": ["false"]}, agents__params={})
        error = call(PROTOCOLS, "hunt", *words, *absent, "--out", self.out, status=3).stderr
        self.assertIn(ElementTree.parse(junit).find(".//error").get("message"), error)
        quiet = covey("hunt", self.scenario(IDLE, duration="1s"), "--runs", 40, "--out", self.out)
        self.assertIn("It found nothing new after run", quiet.stdout)


class Programs(HuntCase):
    def test_each_bug_is_found_and_repeats_and_its_faults_spare_the_mended_twin(self):
        for file in PROGRAMS:
            with self.subTest(file.stem):
                failure = self.hunt(file)["failure"]
                for backend in "actors", "processes":
                    run = self.run_file(self.out, "--backend", backend, status=1)
                    self.assertEqual(run["digest"], failure["digest"])
                self.run_file(self.out, "--set", "agents.env.MENDED=1")

    def assert_found_within(self, bug, runs_for_each_kind):
        mended = "--set", "agents.env.MENDED=1", "--runs", 1
        kinds = self.hunt(bug, *mended, status=0)["reached"]["kinds_of_message"]
        for seed in 1, 2, 3:
            hunt = self.hunt(bug, "--seed", seed, "--no-shrink")
            self.assertLessEqual(hunt["runs"], 1 + runs_for_each_kind * kinds)

    def test_a_bug_that_one_lost_frame_shows_is_found_within_two_runs_for_each_kind(self):
        self.assert_found_within(BUGS / "framing.yaml", runs_for_each_kind=2)

    def test_a_bug_that_needs_a_loss_and_then_silence_takes_four_runs_for_each_kind(self):
        self.assert_found_within(BUGS / "replica.yaml", runs_for_each_kind=4)

    def test_a_fault_that_has_moved_the_frame_that_matters_shrinks_to_that_frame(self):
        fault = {"kind": "reorder", "p": 1, "time": "200ms", "until": "6s"}
        words = BUGS / "framing.yaml", *changes(faults=[fault]), "--runs", 1
        sentence = self.hunt(*words, "--seed", 1)["failure"]["sentence"]
        self.assertRegex(sentence, "after the TCP segment from agent 2 .* was held back")

    def test_the_readmes_sentence_names_the_one_frame_that_the_capture_lacks(self):
        hunt = self.hunt(DISPENSER)
        sentence = hunt["failure"]["sentence"]
        readme = " ".join((ROOT / "README.md").read_text().split())
        self.assertIn(*(re.sub(r"\d\.\d{3} s", "a time", text) for text in (sentence, readme)))
        told = re.search(
            r"UDP datagram from port 7000 of agent 1 to agent 2 at (\S+) s was lost", sentence
        )
        repeat = covey("run", self.out, "--trace", self.trace, status=1).stdout
        self.assertIn("violation at 3.600 s", repeat)
        frames = map(json.loads, covey("export", self.trace, "--messages").stdout.splitlines())
        [lost] = [frame for frame in frames if frame["fate"] != "delivered"]
        self.assertEqual((f"{lost['time']:.3f}", lost["from"]), (told[1], 1))
        fields = "-T", "fields", "-e", "frame.interface_id", "-Y", "udp.srcport == 7000"
        seen = call("tshark", "-r", hunt["pcap"], *fields).stdout.split()
        self.assertEqual((seen.count("0"), seen.count("1")), (4, 3))
        with open(f"{hunt['logs']}/agent-1.log") as log:
            self.assertEqual(log.readlines()[-1], "doses given: 4\n")

    def test_a_spin_is_a_failure_and_waiting_is_none(self):
        script = """
            import socket
            radio = socket.socket(type=socket.SOCK_DGRAM)
            radio.bind(("", 7))
            if radio.recv(9) != b"1":
                for _ in range(10**9):
                    pass
        """
        talker = shell("sleep 1; for n in 1 2; do printf $n | socat -u - UDP:agent-1:7; done")
        file = self.scenario(python(script), talker, duration="4s", hunt={"kinds": ["loss"]})
        failure = self.hunt(file, "--timeout", "0.5s")["failure"]
        self.assertRegex(failure["sentence"], "spins.*the UDP datagram from agent 2 to port 7 of")
        file = self.scenario(python(script), IDLE, duration="4s", hunt={"kinds": ["loss"]})
        self.hunt(file, "--timeout", "0.5s", "--runs", 5, status=0)

    def test_an_error_exit_is_a_failure_unless_the_scenario_allows_it(self):
        pinger = {"count": 1, "command": ["ping", "-c", "1", "-W", "1", "agent-2"]}
        keys = {"duration": "3s", "hunt": {"kinds": ["loss"]}}
        failure = self.hunt(self.scenario(pinger, IDLE, **keys))["failure"]
        self.assertRegex(failure["sentence"], "exited with status 1, after the ICMP packet")
        self.run_file(self.out, status=1)
        allowed = self.scenario(pinger, IDLE, expect={"programs_succeed": False}, **keys)
        self.hunt(allowed, "--runs", 10, status=0)

    def test_faults_are_over_before_a_probe(self):
        probes = [{"at": "2s", "agents": [1], "command": ["ping", "-c", "1", "agent-2"]}]
        file = self.scenario(IDLE, IDLE, duration="20s", probes=probes, goal={"kind": "checks"})
        self.assertEqual(self.hunt(file, "--runs", 60, status=0)["until"], 10)

    def test_a_race_of_threads_is_found_with_no_fault(self):
        race = """
            import os, threading
            order = []
            def arrive(name):
                os.write(1, b".")
                order.append(name)
            threads = [threading.Thread(target=arrive, args=(name,)) for name in "ab"]
            [thread.start() for thread in threads], [thread.join() for thread in threads]
            assert order == ["a", "b"]
        """
        failure = self.hunt(self.scenario(python(race), duration="1s"))["failure"]
        self.assertIn("with no fault at all", failure["sentence"])

    def test_a_hunt_warns_of_what_leaves_it_nothing_to_check(self):
        group = shell("echo term 1", vars={"term": r"term \d", "role": "is (.*)"})
        expect = {"vars": {"term": {"never_falls": True}, "role": {"unique": True}}}
        file = self.scenario(group, duration=4, expect=expect, hunt={"until": 9})
        warnings = covey("hunt", file, "--runs", 3, "--out", self.out).stderr
        for text in "this duration is 400ms", '"term" is only ever true', 'reported the var "role"':
            self.assertIn(text, warnings)
        self.assertIn("hunt.until is step 9, and the run ends at step 4", warnings)
        self.assertNotIn('reported the var "term"', warnings)

    def test_printed_lines_set_vars(self):
        script = "echo term 007 as leader; sleep 1; echo term 1.5 as ; echo up; sleep 9"
        patterns = {"term": r"term (\S+)", "role": r"as ?(\w*)", "is_up": "^up"}
        crash = {"kind": "crash", "from": "2s"}
        keys = {"duration": "3s", "faults": [crash], "words": ["--trace", self.trace]}
        self.run_robots(shell(script, vars=patterns), **keys)
        self.assertEqual(
            [steps(self.trace)[step]["agents"][0].get("vars") for step in (0, 5, 15, 25)],
            [None, {"term": 7, "role": "leader"}, {"term": 1.5, "is_up": True}, None],
        )
        self.assertTrue(result("replay", self.trace, "--allow-exec")["matches"])
        error = covey("run", self.scenario(shell("", vars={"a": "("})), status=2).stderr
        self.assertIn("no regular expression", error)


class Inspect(HuntCase):
    def test_a_command_sees_the_robot_as_it_was_at_that_time(self):
        script = "for n in 1 2 3 4; do echo $n >> $COVEY_DISK/count; sleep 0.03; done; sleep 9"
        file = self.scenario(IDLE, shell(script), duration="5s")
        look = "sh", "-c", "hostname; cat $COVEY_DISK/count; ip -br -4 address show eth0"
        for program in [COVEY], self.as_ordinary_user():
            seen = call(*program, "inspect", file, "--agent", 2, "--at", "45ms", "--", *look)
            self.assertRegex(seen.stdout, "^agent-2\n1\n2\neth0 .*198.18.0.2/")
        shell_input = covey("inspect", file, "--agent", 2, input="wc -l < $COVEY_DISK/count")
        self.assertEqual(shell_input.stdout, "4\n")
        self.assertIn("the run has ended at 5.000 s", shell_input.stderr)
        covey("inspect", file, "--", "false", status=1)
        down = changes(faults=[{"kind": "crash", "from": 1}])
        self.assertIn("is down", covey("inspect", file, *down, status=2).stderr)
        self.assertIn("no `command`", covey("inspect", "paper", status=2).stderr)

    def test_a_debugger_attaches_to_a_program(self):
        debugger = "sh", "-c", "gdb -batch -ex bt -p $(pgrep -x ledger)"
        seen = covey("inspect", BUGS / "ledger.yaml", "--at", "2s", "--", *debugger).stdout
        self.assertRegex(seen, r"(?s)poll.*main")


class Page(HuntCase, PageCase):
    def test_a_failures_page_has_its_frames_and_lines_beside_the_run_without_the_fault(self):
        self.hunt(DISPENSER, "--report", self.page)
        self.open()
        self.assertRegex(self.text("#faults"), r"loss, at 1\.\d+ s")
        self.find("#show-conversation").click()
        for box, lost, last in ("#conversation", 1, "4"), ("#without-faults", 0, "3"):
            self.assertTrue(self.find(box).is_displayed())
            drawn = self.find(box).get_attribute("innerHTML")
            self.assertEqual(drawn.count("message dropped"), lost)
            self.assertEqual(re.findall(r"s: doses given: (\d)", drawn)[-1], last)


class Unaided(HuntCase):
    """Bugs of the kinds that middleware has."""

    def test_a_race_between_two_timers_is_found_and_shrunk_to_one_stall(self):
        node = python("""
            import threading, time
            total = 0
            def add(start):
                global total
                time.sleep(start)
                for _ in range(3):
                    before = total
                    time.sleep(0.0001)
                    total = before + 1
                    time.sleep(1)
            threads = [threading.Thread(target=add, args=(t,)) for t in (1, 1.004)]
            [thread.start() for thread in threads]
            [thread.join() for thread in threads]
            print("total", total)
        """)
        keys = {"duration": "10s", "expect": {"never_prints": "total [^6]"}}
        blind_to_it = self.scenario(node, IDLE, **keys, hunt={"kinds": ["loss", "crash"]})
        self.hunt(blind_to_it, "--runs", 40, status=0)
        file = self.scenario(node, IDLE, **keys, hunt={"kinds": ["loss", "crash", "stall"]})
        failure = self.hunt(file, "--runs", 1000)["failure"]
        [stall] = failure["faults"]
        self.assertEqual((stall["kind"], stall["agents"]), ("stall", [1]))
        self.assertIn("threads of agent 1 were stalled for up to", failure["sentence"])
        self.assertEqual(result("run", self.out, status=1)["digest"], failure["digest"])

    def test_confirm_lengthens_an_outage_that_real_time_would_just_miss(self):
        beats = {"count": 1, "command": ["ping", "-qi", "0.05", "agent-2"]}
        watcher = python("""
            import os, socket
            link = socket.socket(socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_ICMP)
            link.recv(999)
            link.settimeout(1.2 if os.path.exists("/dev/covey/clock") else 2)
            while True:
                link.recv(999)
        """)
        cut = {"kind": "partition", "groups": [[1]], "from": "2s", "until": "3.4s"}
        file = self.scenario(beats, watcher, duration="6s", faults=[cut], hunt={"until": "6s"})
        confirmed = self.hunt(file, "--no-shrink", "--confirm")["failure"]["confirmed"]
        self.assertGreaterEqual(confirmed["showed"], 2)

    def test_one_frame_of_a_burst_is_lost_alone(self):
        sender = python("""
            import socket, time
            link = socket.socket(type=socket.SOCK_DGRAM)
            time.sleep(1)
            for name in b"the_first_part", b"the_other_part":
                link.sendto(bytes(9) + name, ("198.18.0.2", 7000))
        """)
        receiver = python("""
            import socket
            link = socket.socket(type=socket.SOCK_DGRAM)
            link.bind(("", 7000))
            print(link.recv(99)[9:].decode())
        """)
        expect = {"never_prints": "other"}
        file = self.scenario(
            sender, receiver, duration="4s", expect=expect, hunt={"kinds": ["loss"]}
        )
        for words in ["--runs", 12], ["--blind"]:
            sentence = self.hunt(file, *words)["failure"]["sentence"]
            self.assertRegex(sentence, "after the UDP datagram .* was lost$")

    def test_a_frame_that_is_lost_in_the_recovery_from_a_long_outage_is_found(self):
        opening = """
            import socket, time
            link = socket.socket(type=socket.SOCK_DGRAM)
            link.bind(("", 7000))
        """
        # Its first greeting is repeated until it is answered. That after a timeout is not.
        client = python(f"""{opening}
            link.settimeout(0.5)
            heard, joined = 0, False
            while True:
                link.sendto(b"beat" if joined else b"join", ("agent-2", 7000))
                try:
                    answer = link.recv(99)
                    if joined and time.monotonic() - heard > 6:
                        link.sendto(b"join", ("agent-2", 7000))
                    heard, joined = time.monotonic(), True
                    print(answer.decode())
                    time.sleep(0.5)
                except TimeoutError:
                    pass
        """)
        server = python(f"""{opening}
            heard, member = 0, False
            while True:
                word, client = link.recvfrom(99)
                member = word == b"join" or member and time.monotonic() - heard < 7
                heard = time.monotonic()
                link.sendto(b"member" if member else b"stranger", client)
        """)
        expect = {"all_print": {"agents": [1], "pattern": "member", "from": "38s"}}
        file = self.scenario(
            client, server, duration="40s", expect=expect, hunt={"kinds": ["loss"]}
        )
        for seed in 1, 2, 3:
            hunt = self.hunt(file, "--seed", seed, "--runs", 150, "--no-shrink")
            self.assertGreater(len(hunt["failure"]["faults"]), 1)


if __name__ == "__main__":
    unittest.main()
