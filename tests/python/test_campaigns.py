"""Campaigns, retests, and failures that outlast changes to their programs."""

import json
import shutil
import signal
import unittest
from xml.etree import ElementTree

from harness import COVEY, ROOT, await_line, call, changes, covey, result
from hunt_harness import BUGS, DISPENSER, PROTOCOLS, HuntCase
from robot_harness import IDLE, shell

THREE_BUGS = """
    duration: 4s
    agents: {count: 2, command: [python3, -S, three_bugs.py]}
    expect: {never_prints: BUG}
    hunt: {kinds: [loss, delay, {kind: crash, agents: [1]}]}
"""
AWARD = BUGS / "late_award.yaml"
MENDED = changes(agents__params={"mended": True})


def files_in(folder):
    return {str(f.relative_to(folder)): f.read_bytes() for f in folder.rglob("*") if f.is_file()}


def fates(junit):
    tests = ElementTree.parse(junit).iter("testcase")
    return {test.get("name"): "".join(part.tag for part in test) for test in tests}


class CampaignCase(HuntCase):
    def setUp(self):
        super().setUp()
        self.hunts, self.junit = self.folder / "hunts", self.folder / "junit.xml"

    def night(self, *words, program=(COVEY,), status=1, folder=None):
        words = "hunt", *words, "--campaign", folder or self.hunts, "--json"
        return json.loads(call(*program, *words, status=status).stdout)


class Nights(CampaignCase):
    def test_three_bugs_are_reported_once_each_and_retested_one_by_one_in_another_checkout(self):
        first = self.folder / "first"
        first.mkdir()
        shutil.copy(ROOT / "tests/programs/three_bugs.py", first)
        file = self.write("first/fleet.yaml", THREE_BUGS)
        night = self.night(file, "--runs", 65, folder=first / "hunts")
        marks = {"retry": "unloaded twice", "order": "is older", "restart": "exited with status 1"}
        ids = {
            bug: [f["id"] for f in night["failures"] if mark in f["sentence"]]
            for bug, mark in marks.items()
        }
        self.assertEqual([len(found) for found in ids.values()], [1, 1, 1], night)
        self.assertEqual([failure["is_new"] for failure in night["failures"]], [True] * 3)
        for name, text in files_in(first / "hunts").items():
            if not name.endswith(".html"):  # A page has what programs printed, such as tracebacks.
                self.assertNotIn(str(self.folder).encode(), text, name)

        second = first.rename(self.folder / "second")
        file, hunts = second / "fleet.yaml", second / "hunts"
        known = changes(hunt__known=ids["retry"])
        again = self.night(file, "--runs", 20, *known, "--junit", self.junit, folder=hunts)
        self.assertEqual((again["runs"], again["runs_tonight"]), (85, 20))
        self.assertEqual([failure["is_new"] for failure in again["failures"]], [False] * 3)
        self.assertEqual(sorted(fates(self.junit).values()), ["", "failure", "failure", "skipped"])
        for failure in again["failures"]:
            self.assertIn(
                f'href="failures/{failure["id"]}.html"', (hunts / "index.html").read_text()
            )
            self.run_file(failure["scenario"], status=1)
        self.night(
            file, "--runs", 4, *changes(hunt__known=sum(ids.values(), [])), folder=hunts, status=0
        )

        words = file, hunts, "--runs", 14, "--junit", self.junit
        found = self.retest(*words, "--set", "agents.env.MENDED=retry")["failures"]
        self.assertEqual({f["id"] for f in found if f["verdict"] != "fails"}, set(ids["retry"]))
        self.assertEqual(fates(self.junit)[ids["retry"][0]], "")
        all_mended = "--set", "agents.env.MENDED=retry order restart"
        self.assertEqual(self.verdicts(*words, *all_mended, status=0), ["fixed"] * 3)

    def test_neither_threads_nor_ranks_change_a_campaign(self):
        mpirun = "mpirun", "--allow-run-as-root", "--oversubscribe", "-n", 3, PROTOCOLS
        campaigns = []
        for program, threads in ([PROTOCOLS], 1), ([PROTOCOLS], 5), (mpirun, 1):
            shutil.rmtree(self.hunts, ignore_errors=True)
            for _ in range(2):
                self.night(AWARD, "--runs", 700, "--threads", threads, program=program)
            campaigns.append(files_in(self.hunts))
        self.assertEqual(campaigns[1:], campaigns[:1] * 2)
        self.assertLess(len(campaigns[0]["campaign.json"]), 300_000)

    def test_a_night_goes_on_from_what_the_last_has_reached(self):
        def reach(runs):
            return self.night(AWARD, *MENDED, "--runs", runs, program=[PROTOCOLS], status=0)[
                "reached"
            ]

        long, short = reach(600), reach(1)
        self.assertEqual((short["situations"], short["last_new_run"]), (long["situations"], 0))
        shutil.rmtree(self.hunts)
        self.assertLess(reach(1)["situations"], long["situations"] / 2)

    def test_a_second_hunt_is_turned_away_and_a_killed_one_keeps_what_it_announced(self):
        words = PROTOCOLS, "hunt", AWARD, "--campaign", self.hunts
        first = self.start(*words, "--time", "10m", "--threads", 1)
        announced = await_line(first, "found failure ").split()[0]
        self.assertIn("another hunt is at work", call(*words, status=2).stderr)
        first.kill()
        night = self.night(AWARD, "--runs", 2, program=[PROTOCOLS])
        self.assertEqual([(f["id"], f["is_new"]) for f in night["failures"]][0], (announced, False))

    def test_a_record_that_cannot_be_read_is_left_alone(self):
        self.hunts.mkdir()
        for text, error in ("<<<<<<< ours", "is damaged"), ('{"covey_campaign": 2}', "upgrade"):
            record = self.write("hunts/campaign.json", text)
            self.assertIn(error, covey("hunt", "gossip", "--campaign", self.hunts, status=2).stderr)
            self.assertEqual(record.read_text(), text)
        record.unlink()
        self.write("hunts/index.html", "<h1>Ours</h1>")
        self.assertIn(
            "left alone", covey("hunt", "gossip", "--campaign", self.hunts, status=2).stderr
        )

    def test_the_sample_of_the_first_format_goes_on(self):
        shutil.copytree(ROOT / "tests/samples/campaign-1", self.hunts)
        before = json.loads((self.hunts / "campaign.json").read_text())
        night = self.night(DISPENSER, "--runs", 2)
        [failure] = night["failures"]
        self.assertEqual((night["runs"], failure["is_new"]), (before["runs"] + 2, False))
        self.assertEqual(failure["first_date"], before["failures"][failure["id"]]["first_date"])
        self.assertEqual(night["reached"]["last_new_run"], 0)


class Retests(CampaignCase):
    def changed(self, old, new):
        shutil.copy(DISPENSER, self.folder)
        text = DISPENSER.with_suffix(".py").read_text()
        self.assertIn(old, text)
        self.write("dispenser.py", text.replace(old, new))
        return self.folder / "dispenser.yaml"

    def test_a_saved_failure_outlasts_a_clock_read_and_is_stale_without_its_frame(self):
        self.hunt(self.changed("", ""))
        file = self.changed("        order, sender", "        time.time()\n        order, sender")
        self.run_file(self.out, status=1)
        [failure] = self.retest(file, self.out, "--confirm")["failures"]
        self.assertEqual((failure["verdict"], failure["confirmed"]["runs"]), ("fails", 5))
        self.assertGreaterEqual(failure["confirmed"]["showed"], 4)
        call("sh", "-c", f"PATH={COVEY.parent}:$PATH; {failure['command']}", status=1)
        file = self.changed('b"red", b"green", b"blue"', "()")
        stale = self.retest(file, self.out, "--runs", 8, "--junit", self.junit)
        self.assertEqual((stale["failures"][0]["verdict"], stale["fixed"]), ("stale", False))
        self.assertEqual(list(fates(self.junit).values()), ["failure"])

    def test_a_failure_of_an_earlier_release_is_found_again_after_a_later_start(self):
        old = ROOT / "tests/samples/v2/dispenser-failure.yaml"
        file = self.changed("radio.settimeout", "time.sleep(0.77)\nradio.settimeout")
        self.assertEqual(self.verdicts(file, old, "--runs", 8), ["fails"])
        mended = "--set", "agents.env.MENDED=1", "--runs", 8
        self.assertEqual(self.verdicts(file, old, *mended, status=0), ["fixed"])
        self.assertEqual(self.verdicts(self.changed("7000", "7001"), old, *mended), ["stale"])

    def test_a_crash_that_interrupts_nothing_is_no_evidence(self):
        once = "test -e $COVEY_DISK/x && exit 1; sleep 0.45; echo began; touch $COVEY_DISK/x"
        keys = {"duration": "2s", "hunt": {"kinds": ["crash"]}}
        [fault] = self.hunt(self.scenario(shell(once), **keys))["failure"]["faults"]
        self.assertEqual(fault["when"]["prints"], "began")
        for script, verdict in (
            ("sleep 0.6; " + once, "fails"),
            ("sleep 9", "stale"),
            ("echo began", "fixed"),
        ):
            file = self.scenario(shell(script), **keys)
            self.assertEqual(self.verdicts(file, self.out, "--runs", 12, status=None), [verdict])

    def test_controllers_are_retested_too(self):
        self.hunt(AWARD, program=[PROTOCOLS])
        self.assertEqual(self.verdicts(AWARD, self.out, program=[PROTOCOLS]), ["fails"])
        self.assertEqual(
            self.verdicts(AWARD, self.out, *MENDED, program=[PROTOCOLS], status=0), ["fixed"]
        )
        self.assertIn(
            "no saved failure",
            covey("retest", "gossip", "gossip.yaml", cwd=ROOT / "scenarios", status=2).stderr,
        )
        self.assertIn(
            "holds no saved failure", covey("retest", "gossip", ROOT / "docs", status=2).stderr
        )

    def test_a_trace_replays_from_another_checkout_and_on_its_own(self):
        (self.folder / "first").mkdir()
        for file in DISPENSER, DISPENSER.with_suffix(".py"):
            shutil.copy(file, self.folder / "first")
        covey("run", "dispenser.yaml", "--trace", "run.mcap", cwd=self.folder / "first")
        shutil.copy(self.folder / "first/run.mcap", self.trace)
        self.assertTrue(result("replay", self.trace, "--allow-exec")["matches"])
        second = (self.folder / "first").rename(self.folder / "second")
        self.assertTrue(result("replay", second / "run.mcap", "--allow-exec")["matches"])


class Shrinking(CampaignCase):
    PING = "ping -c1 -W1 agent-2 >/dev/null"
    SLOW = {"count": 1, "command": ["ping", "-c", "150", "-i", "0.1", "agent-2"]}

    def slow_scenario(self):
        faults = [{"kind": "loss", "p": 0.3, "until": "19s"}]
        expect = {"never_prints": " [1-9][0-9]% packet loss| [1-9][0-9][.]"}
        return self.scenario(self.SLOW, IDLE, duration="20s", faults=faults, expect=expect)

    def test_it_keeps_the_complaint(self):
        script = f"{self.PING} || a=1; {self.PING} || b=1; echo BAD ${{a:+first}} ${{b:+second}}"
        faults = [{"kind": "loss", "p": 1, "until": "3s"}]
        file = self.scenario(
            shell(script), IDLE, duration="4s", faults=faults, expect={"never_prints": "BAD ."}
        )
        self.assertIn("BAD first second, after 2 ICMP", self.hunt(file)["failure"]["sentence"])

    def test_it_leaves_the_site_and_blames_no_fault_without_hits(self):
        site = {"kind": "partition", "between": [[1], [3]], "pinned": True}
        faults = [
            site,
            {"kind": "loss", "p": 1, "until": "0.5s"},
            {"kind": "jam", "region": [[0, 0], [0, 0]], "from": "0.6s", "until": "0.7s"},
        ]
        file = self.scenario(
            shell(f"{self.PING} || echo LOST"),
            IDLE,
            IDLE,
            duration="3s",
            faults=faults,
            expect={"never_prints": "LOST"},
        )
        hunt = self.hunt(file, "--no-shrink")
        self.assertRegex(hunt["failure"]["sentence"], "LOST, after the ICMP packet [^,]* was lost$")
        self.assertIn('"withoutFaults":{', self.out.with_suffix(".html").read_text())
        self.assertEqual([site], self.hunt(file)["failure"]["faults"][:-1])

    def test_ctrl_c_leaves_all_files(self):
        process = self.start(COVEY, "hunt", self.slow_scenario(), "--out", self.out, "--json")
        await_line(process, "found failure")
        process.send_signal(signal.SIGINT)
        hunt = self.finish(process, 130)
        self.assertLessEqual({"report", "pcap", "logs"}, set(hunt))
        self.assertEqual(self.run_file(self.out, status=1)["digest"], hunt["failure"]["digest"])

    def test_it_ends_with_its_time(self):
        hunt = self.hunt(self.slow_scenario(), "--shrink-time", "1ms")
        self.assertFalse(hunt["failure"]["shrunk"])
        self.assertIn("not fully shrunk", hunt["warnings"][0])

    def test_a_kind_that_hit_nothing_is_in_json_and_junit(self):
        file = self.scenario(IDLE, duration="1s", hunt={"kinds": ["loss"]})
        [warning] = self.hunt(file, "--runs", 3, "--junit", self.junit, status=0)["warnings"]
        self.assertIn("no loss fault ever hit", warning)
        self.assertIn(warning, ElementTree.parse(self.junit).find(".//system-err").text)


if __name__ == "__main__":
    unittest.main()
