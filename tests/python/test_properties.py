"""What must hold of printed lines and of programs' own assertions, and latencies."""

import csv
import json
import re
import shutil
import sys
import unittest
from xml.etree import ElementTree

import numpy
from harness import COVEY, ROOT, call, covey, result
from hunt_harness import HuntCase
from robot_harness import IDLE, REAL_TIME, SPLITS, python, shell

ASSERTIONS = ROOT / "tests/programs/assertions"
ORDERS = {"cause": r"dispatch (\S+)", "effect": r"took (\S+)", "within": "1s"}
LATENCY = {"latency": {"from": r"dispatch (\S+)", "to": r"took (\S+)"}}


def prints(*lines):
    """A robot that prints each text after its pause."""
    return python(f"""
        import time
        for when, text in {lines!r}:
            time.sleep(when)
            print(text)
    """)


class PropertyCase(HuntCase):
    def setUp(self):
        super().setUp()
        self.junit = self.folder / "junit.xml"

    def judge(self, *groups, status=0, words=(), **keys):
        file = self.scenario(*groups, **{"duration": "3s", **keys})
        return self.run_file(file, "--junit", self.junit, *words, status=status)

    def fates(self):
        tests = ElementTree.parse(self.junit).iter("testcase")
        return {test.get("name"): "".join(part.tag for part in test) for test in tests}


class Lines(PropertyCase):
    def test_at_most_once_goes_by_the_value_over_all_robots_and_quotes_both_lines(self):
        expect = {"at_most_once": [r"EXECUTED (\S+)", r"paid (\w+) for (\w+)"]}
        first = prints((0.2, "EXECUTED o1"), (0, "paid ann for o1"), (0, "paid ann for o2"))
        self.assertEqual(
            self.judge(first, prints((0.5, "EXECUTED o2")), expect=expect)["warnings"], []
        )
        second = prints((0.5, "\x1b[33mEXECUTED o1\x1b[0m"))
        for words in SPLITS:
            run = self.judge(first, IDLE, second, expect=expect, status=1, words=words)
            violation = run["violation"]
            self.assertEqual((violation["agents"], violation["value"]), ([1, 3], "o1"))
            quoted = [
                (line["agent"], line["line"], round(line["time"], 1)) for line in violation["lines"]
            ]
            self.assertEqual(quoted, [(1, "EXECUTED o1", 0.2), (3, "EXECUTED o1", 0.5)])
            self.assertRegex(run["reason"], 'agent 3 printed "EXECUTED o1".* agent 1 had printed')
        self.assertEqual(self.fates()["expect.at_most_once"], "failure")

    def test_leads_to_needs_its_own_value_in_time_unless_the_run_ends_first(self):
        def judge(*answers, status, asked=0.5):
            boss = prints((asked, "dispatch o1"), (0.4, "dispatch o1"))
            return self.judge(boss, prints(*answers), expect={"leads_to": ORDERS}, status=status)

        judge((1.45, "took o1"), status=0)
        self.assertIn("(agent 2 printed", judge((1.55, "took o1"), status=1)["reason"])
        for answers in [(1, "took o2")], [(0.2, "took o1")]:
            run = judge(*answers, status=1)
            self.assertEqual(
                (run["steps"], run["violation"]["lines"][0]["line"]), (16, "dispatch o1")
            )
        self.assertIn(
            'still waiting for the effect of "dispatch o1"',
            judge(status=0, asked=2.2)["warnings"][0],
        )
        self.assertEqual(self.fates()["expect.leads_to"], "skipped")

    def test_a_cause_that_is_its_own_effect_gets_a_warning(self):
        boss = prints((0.1, "dispatch o1"), (0.1, "dispatch o1"), (0.1, "took o1"))
        run = self.judge(boss, expect={"leads_to": ORDERS | {"effect": r"(o\d)"}})
        self.assertIn("matches both", run["warnings"][0])

    def test_they_hold_in_real_time_too(self):
        script = "for n in 1 2 3; do echo dispatch $n; echo took $n; done; echo dispatch 4"
        keys = {"expect": {"leads_to": ORDERS}, "metrics": LATENCY, "clock": REAL_TIME}
        run = self.judge(shell(script), duration="30s", status=1, **keys)
        self.assertEqual((run["violation"]["value"], run["metrics"]["latency"]["count"]), ("4", 3))

    def test_output_past_its_limit_is_not_taken_as_good(self):
        loud = shell("seq 100; echo 7", limits={"output": 50})
        run = self.judge(loud, expect={"at_most_once": r"^(\d+)$"}, status=1)
        self.assertIn("cannot be checked", run["reason"])

    def test_a_rule_that_could_never_work_is_refused(self):
        for keys, error in (
            ({"expect": {"leads_to": ORDERS | {"effect": "took"}}}, "can never pair"),
            ({"expect": {"leads_to": ORDERS | {"within": "3s"}}}, "could never fail"),
            ({"expect": {"leads_to": {"cause": "a", "effect": "b"}}}, "within"),
            ({"expect": {"sometimes": ["a", "("]}}, "no regular expression"),
            ({"metrics": {"latency": {"from": "a"}}}, "to"),
        ):
            file = self.scenario(IDLE, duration="3s", **keys)
            self.assertIn(error, covey("check", file, status=2).stderr)


class Notices(PropertyCase):
    RULE = {"found": r"found (\S+)", "lost": r"lost (\S+)", "within": "2s"}  # noqa: RUF012
    CUT = [{"kind": "partition", "groups": [[2]], "from": "1s"}]  # noqa: RUF012

    def pings(self, agent):
        return {"count": 1, "command": ["ping", "-qi", "0.25", f"agent-{agent}"]}

    def watch(self, *lines, others=None, rule=RULE, **keys):
        keys = {"duration": "6s", "faults": self.CUT, **keys}
        others = others or [self.pings(1)]
        return self.judge(prints(*lines), *others, expect={"notices": rule}, **keys)

    def test_a_peer_that_is_cut_off_must_be_called_lost_in_time(self):
        # Its last frame comes in the step from 0.7 s.
        for name in "agent-2", "agent_2", "2":
            run = self.watch((0.1, f"found {name}"), (2.65, f"lost {name}"))
            self.assertEqual((run["warnings"], self.fates()["expect.notices"]), ([], ""))
        for words in SPLITS:
            run = self.watch((0.1, "found 2"), (2.75, "lost 2"), status=1, words=words)
            self.assertEqual((run["steps"], run["violation"]["value"]), (28, "agent-2"))
        self.assertIn("agent 1 had been cut off from agent 2 for 2s", run["reason"])
        run = self.watch((0.1, "found 2"), (1, "lost 2"), (3, "found 2"), status=1)
        self.assertEqual(run["steps"], 42)
        self.watch((0.1, "found 2"), clock=REAL_TIME, duration="60s", status=1)

    def test_any_cause_of_the_silence_counts(self):
        for fault in (
            {"kind": "crash", "agents": [2]},
            {"kind": "loss", "p": 1, "between": [[2], [1]], "one_way": True},
        ):
            self.watch((0.1, "found 2"), faults=[fault | {"from": "1s"}], status=1)

    def test_a_peer_is_not_cut_off_while_a_chain_of_links_leads_from_it(self):
        chain = [self.pings(3), self.pings(1)]
        apart = [{"kind": "partition", "between": [[1], [2]]}]
        run = self.watch((0.1, "found 2"), others=chain, faults=apart)
        self.assertIn("was not tested", run["warnings"][0])
        self.assertEqual(self.fates()["expect.notices"], "skipped")
        cut = [*apart, {"kind": "partition", "groups": [[1]], "from": "1s"}]
        self.watch((0.1, "found 2"), others=chain, faults=cut, status=1)

    def test_a_robot_has_its_time_anew_after_a_pause_and_forgets_in_a_crash(self):
        outage = {"agents": [1], "from": "2s", "until": "3s"}
        run = self.watch((0.1, "found 2"), faults=[*self.CUT, outage | {"kind": "pause"}], status=1)
        self.assertEqual(run["steps"], 50)
        once = shell('cd "$COVEY_DISK"; [ -e met ] || echo found 2; touch met')
        faults = [*self.CUT, outage | {"kind": "crash"}]
        self.judge(once, self.pings(1), duration="6s", faults=faults, expect={"notices": self.RULE})

    def test_lines_without_a_name_are_about_the_peer_and_a_strange_name_gets_a_warning(self):
        rule = {"found": "connected", "lost": "disconnected", "within": "2s", "peer": 2}
        self.watch((0.1, "connected"), rule=rule, status=1)
        self.watch((0.1, "connected"), (2, "disconnected"), rule=rule)
        for name in "bob", "3":
            self.assertIn("names no robot", self.watch((0.1, f"found {name}"))["warnings"][0])
        cut_short = self.RULE | {"lost": r"lost (\w+)"}
        run = self.watch((0.1, "found 2"), (1, "lost agent-2"), rule=cut_short, status=1)
        self.assertIn("the brackets hold no robot's name", run["reason"])
        twins = [self.RULE, self.RULE | {"within": "5.5s"}]
        run = self.watch((0.1, "found 2"), (1, "lost 2"), rule=twins)
        self.assertIn("notices (2) 'lost", run["warnings"][0])
        self.assertIn("check its `found`", self.watch()["warnings"][0])

    def test_a_rule_that_could_never_work_is_refused(self):
        plain = {"found": "up", "lost": "down", "within": "2s"}
        for rule, error in (
            (plain, "does not say whom"),
            (plain | {"peer": [1, 2]}, "one robot"),
            (self.RULE | {"peer": 2}, "also named"),
            (self.RULE | {"lost": self.RULE["found"]}, "could never fail"),
            (self.RULE | {"within": "3s"}, "could never fail"),
        ):
            file = self.scenario(IDLE, IDLE, duration="3s", expect={"notices": rule})
            self.assertIn(error, covey("check", file, status=2).stderr)

    def test_a_hunt_cuts_peers_off_for_long_enough_or_says_that_it_has_not(self):
        def hunt(*lines, status=1, **keys):
            groups, expect = (prints(*lines), self.pings(1)), {"notices": self.RULE}
            file = self.scenario(*groups, duration="3.5s", expect=expect, **keys)
            return self.hunt(file, "--runs", 40, status=status)

        failure = hunt((0.1, "found 2"))["failure"]
        self.assertEqual((failure["kind"], len(failure["faults"])), ("notices", 1))
        self.assertEqual(hunt((0.1, "found 2"), (0, "lost 2"), status=0)["unmet"], [])
        short = hunt((0.1, "found 2"), hunt={"until": "1s"})
        self.assertEqual(len(short["unmet"]), 1)
        self.assertIn("they end by 1.000 s", short["warnings"][0])


class Hunts(PropertyCase):
    WATCH = """
        silent=0
        for n in $(seq 40); do
          if ping -c1 -W0.1 agent-2 >/dev/null; then
            [ $silent -ge 12 ] && echo reconnected
            silent=0; sleep 0.1
          else silent=$((silent + 1)); fi
        done
    """

    def test_sometimes_fails_no_run_but_a_hunt_that_never_meets_it(self):
        keys = {"duration": "5s", "hunt": {"kinds": ["loss", "delay"], "until": "3s"}}
        file = self.scenario(
            shell(self.WATCH), IDLE, expect={"sometimes": ["reconnected", "never"]}, **keys
        )
        self.assertEqual(self.run_file(file, "--junit", self.junit)["warnings"], [])
        self.assertEqual(self.fates()["expect.sometimes"], "skipped")
        words = "hunt", file, "--campaign", self.folder / "hunts", "--junit", self.junit
        night = result(*words, "--runs", 30, status=1)
        self.assertEqual((night["found"], night["unmet"]), (False, ["sometimes 'never'"]))
        self.assertEqual(
            self.fates(),
            {"hunt": "", "sometimes 'never'": "failure", "sometimes 'reconnected'": ""},
        )
        index = (self.folder / "hunts/index.html").read_text()
        self.assertRegex(index, r"sometimes 'never'.*never reached.*>0<.*>0<.*>30<")
        self.assertRegex(index, r"programs_succeed.*held.*>30<")
        # The run that met it is tried again early on the next night.
        result(*words, "--runs", 5, "--set", "expect.sometimes=reconnected")

    def test_one_rule_is_one_failure_and_its_retest_is_stale_once_the_line_is_gone(self):
        def fleet(line):
            retry = f"ping -c1 -W0.3 agent-2 >/dev/null || echo {line}"
            script = f"for job in red green; do echo {line}; {retry}; done"
            keys = {"duration": "2s", "hunt": {"kinds": ["loss"]}}
            return self.scenario(shell(script), IDLE, expect={"at_most_once": r"did (\w+)"}, **keys)

        hunts = self.folder / "hunts"
        [failure] = result("hunt", fleet("did $job"), "--campaign", hunts, "--runs", 20, status=1)[
            "failures"
        ]
        self.assertGreater(failure["times"], 1)
        [stale] = self.retest(fleet("made $job"), hunts, "--runs", 6)["failures"]
        self.assertEqual(stale["verdict"], "stale")
        self.assertIn("reached at_most_once", stale["reason"])
        other_rule = "--set", "expect.at_most_once=(made .+ x)|(made [a-z]+[0-9])"
        file = fleet("made $job$((n += 1))")
        self.assertEqual(self.verdicts(file, hunts, "--runs", 6, *other_rule), ["stale"])
        result("hunt", file, "--runs", 2, "--junit", self.junit)
        self.assertEqual(self.fates()[r"at_most_once 'did (\w+)'"], "skipped")
        self.assertIn("2 runs had warnings", covey("sweep", file, "--runs", 2).stderr)
        self.assertEqual(
            self.verdicts(fleet("did $job$((n += 1))"), hunts, "--runs", 6, status=0), ["fixed"]
        )


class Latencies(PropertyCase):
    WORK = python("""
        import random, time
        for order in range(random.randint(20, 40)):
            print("dispatch", order)
            time.sleep(random.expovariate(40))
            print("took", order)
    """)

    def exact(self, file, seed):
        """From the times of the lines in a trace."""
        run = self.run_file(file, "--seed", seed, "--trace", self.trace)
        steps = map(json.loads, covey("export", self.trace).stdout.splitlines())
        times = [line["time"] for step in steps for line in step.get("output", [])]
        return run["metrics"]["latency"], numpy.subtract(times[1::2], times[::2])

    def assertFigures(self, figures, samples):
        names = "count", "median", "p90", "p99", "max"
        expected = len(samples), *numpy.percentile(samples, [50, 90, 99, 100])
        numpy.testing.assert_allclose([figures[name] for name in names], expected, rtol=1e-9)

    def test_the_percentiles_are_numpys_in_a_run_and_pooled_in_a_sweep_that_is_resumed(self):
        file = self.scenario(
            self.WORK, duration="3s", metrics=LATENCY, expect={"sometimes": "took 30"}
        )
        runs = [self.exact(file, seed) for seed in (1, 2, 3, 4)]
        for figures, samples in runs:
            self.assertFigures(figures, samples)
        table = self.folder / "runs.csv"
        covey("sweep", file, "--runs", 2, "--csv", table)
        [cell] = result("sweep", file, "--runs", 4, "--csv", table, "--resume")["cells"]
        self.assertFigures(cell["metrics"]["latency"], numpy.concatenate([s for _, s in runs]))
        self.assertEqual(
            cell["metrics"]["sometimes.0"]["mean"], numpy.mean([len(s) > 30 for _, s in runs])
        )
        with table.open() as rows:
            self.assertEqual(
                [float(row["latency.p99"]) for row in csv.DictReader(rows)],
                [f["p99"] for f, _ in runs],
            )
        table.write_text(re.sub(r" [0-9.e-]+,", ",", table.read_text(), count=1))
        self.assertIn("a spreadsheet may have cut it", covey("report", table, status=2).stderr)

    def test_what_was_never_answered_is_not_passed_over(self):
        run = self.judge(prints((0.1, "dispatch a")), metrics=LATENCY)
        self.assertEqual(
            run["metrics"]["latency"], {"count": 0} | dict.fromkeys(("median", "p90", "p99", "max"))
        )
        self.assertIn(
            'leaves out 1 line that no `to` has followed, as "dispatch a"', run["warnings"][0]
        )


class Assertions(PropertyCase):
    def states(self, run):
        return {one["name"]: one["state"] for one in run["properties"]}

    def test_pythons_sdk(self):
        robots = {"count": 2, "command": [sys.executable, str(ASSERTIONS / "robot.py")]}
        run = self.judge(robots)
        self.assertEqual(run["warnings"], [])
        self.assertEqual(
            self.states(run),
            {"reachable 'it starts'": "held", "sometimes 'it has to wait long'": "unreached"},
        )
        file = self.scenario(robots, duration="4s", hunt={"kinds": ["loss"], "until": "2s"})
        self.assertEqual(self.hunt(file, "--runs", 1)["unmet"], ["sometimes 'it has to wait long'"])
        self.assertEqual(self.hunt(file, "--runs", 16, status=0)["unmet"], [])
        failure = self.hunt(file, "--set", "agents.0.env.PATIENCE=2")["failure"]
        told = "agent 2 broke the assertion always 'it is patient'"
        self.assertRegex(failure["sentence"], told + r' .robot.py:[0-9]+., with {"tries": 2}, aft')
        for words in SPLITS:
            self.assertEqual(self.run_file(self.out, *words, status=1)["digest"], failure["digest"])

    def test_rusts_sdk_in_both_clocks(self):
        if int(call("rustc", "--version").stdout.split(".")[1]) < 85:
            self.skipTest("the SDK's crates need Rust 1.85, as rustup installs it")
        built = COVEY.parent / "asserts"
        crate = shutil.copytree(ASSERTIONS, self.folder / "crate")
        call("cargo", "build", "--quiet", "--target-dir", built, cwd=crate, timeout=600)

        def robot(*charges):
            return shell("; ".join(f"{built}/debug/asserts {charge}" for charge in charges))

        for clock in self.clock, REAL_TIME:
            run = self.judge(robot(9, 9), clock=clock, goal={"kind": "exit"}, duration="30s")
            names = (
                "always 'the battery has charge'",
                "unreachable 'it is overcharged'",
                "reachable 'it is half full'",
            )
            self.assertEqual(
                self.states(run), dict(zip(names, ("held", "held", "unreached"), strict=True))
            )
            self.assertEqual([self.fates()[name] for name in names], ["", "", "skipped"])
            for charge, name in (0, names[0]), (101, names[1]):
                run = self.judge(robot(9, charge, 9), clock=clock, status=1, duration="30s")
                self.assertEqual(
                    (run["violation"]["property"], self.fates()[name]), (name, "failure")
                )

    def test_the_pipe_can_be_truncated_as_gos_sdk_does_and_a_foreign_line_gets_a_warning(self):
        robot = python("""
            import os
            pipe = os.open(os.environ["ANTITHESIS_SDK_LOCAL_OUTPUT"], os.O_RDWR | os.O_CREAT)
            os.ftruncate(pipe, 0)
            os.write(pipe, b'{"antithesis_assert": {"hit": true}}\\nhello\\n')
        """)
        [warning] = self.judge(robot)["warnings"]
        self.assertIn("from none of the SDKs", warning)
        hunt = self.hunt(self.folder / "s.json", "--runs", 2, status=0)
        self.assertIn("from none of the SDKs", hunt["warnings"][0])


if __name__ == "__main__":
    unittest.main()
