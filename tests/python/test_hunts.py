import json
import re
import signal
import sys
import unittest
from xml.etree import ElementTree

from harness import (
    COVEY,
    ROOT,
    WAYWARD,
    Case,
    call,
    changes,
    covey,
    eventually,
    processes_with,
    python,
    result,
)

BUGS = COVEY.parent / "covey-bugs"
PLANTED = {
    "head_count": "state_within",
    "follower": "never_falls",
    "alarm": "consensus_by",
    "promise": "stays_settled",
}
HUDDLE = changes(
    world__size=1, features=[{"nodes": [1]}], agents__count=3, goal__kind="none", max_steps=30
)


def answer(program, *words, **settings):
    return json.loads(call(program, *words, "--json", **settings).stdout)


class HuntCase(Case):
    def setUp(self):
        super().setUp()
        self.out = self.folder / "failure.yaml"

    def hunt(self, program, *words, status=1):
        return answer(program, "hunt", *words, "--out", self.out, status=status)


class PlantedBugs(HuntCase):
    def test_each_is_found_shrunk_and_repeated_on_sockets(self):
        for name, kind in PLANTED.items():
            scenario = ROOT / f"examples/bugs/{name}.yaml"
            call(BUGS, "sweep", scenario, "--runs", 100)
            for seed in range(1, 11):
                with self.subTest(name, seed=seed):
                    failure = self.hunt(BUGS, scenario, "--runs", 2000, "--seed", seed)["failure"]
                    self.assertEqual(failure["kind"], kind)
                    self.assertIn(len(failure["faults"]), (1, 2))
                    for backend in ("actors", "processes"):
                        run = answer(BUGS, "run", self.out, "--backend", backend, status=1)
                        self.assertEqual(run["violation"]["expectation"], kind)
                        self.assertEqual(run["digest"], failure["digest"])
                    for index in range(len(failure["faults"])):
                        call(BUGS, "run", self.out, "--set", f"faults.{index}=null")

    def test_a_shrunk_fault_does_not_outlast_its_failure(self):
        lies = changes(hunt__kinds=["liar"], expect__state_within=[-0.2, 1.5], radio__range=2)
        for seed in range(1, 21):
            failure = self.hunt(COVEY, "paper", *lies, "--seed", seed)["failure"]
            [fault] = failure["faults"]
            self.assertLessEqual(fault["until"], failure["step"] + 1, failure)

    def test_the_fixed_controllers_and_gossip_survive(self):
        for name in PLANTED:
            fixed = [
                ROOT / f"examples/bugs/{name}.yaml",
                "--set",
                f"agents.controller={name}_fixed",
            ]
            for seed in range(1, 11):
                self.hunt(BUGS, *fixed, "--runs", 2000, "--seed", seed, status=0)
        gossip = changes(agents__controller="gossip", expect={"never_falls": True})
        hunt = self.hunt(COVEY, "paper", *gossip, "--runs", 100_000, status=0)
        # 12 kinds are hunted by default.
        self.assertEqual((hunt["runs"], len(hunt["tried"])), (100_000, 12))
        self.assertTrue(all(kind["hits"] > 0 for kind in hunt["tried"]))
        self.assertFalse(self.out.exists())

    def test_a_duplicate_shrinks_to_one_message_and_one_sentence(self):
        scenario = ROOT / "examples/bugs/head_count.yaml"
        page = self.folder / "failure.html"
        failure = self.hunt(BUGS, scenario, "--report", page)["failure"]
        told = re.fullmatch(
            r"agent (\d) left \[0, 1\] at step (\d+), after one message from agent \d to agent \1 "
            r"was duplicated at step (\d+)",
            failure["sentence"],
        )
        self.assertEqual(int(told[2]), int(told[3]) + 1)
        self.assertEqual(answer(BUGS, "run", self.out, status=1)["messages"]["duplicated"], 1)
        self.assertLess(len(self.out.read_text().splitlines()), 25)
        self.assertIn(failure["sentence"], page.read_text())

    def test_threads_change_nothing(self):
        for name in PLANTED:
            files = set()
            for threads in (1, 2, 7):
                hunt = self.hunt(BUGS, ROOT / f"examples/bugs/{name}.yaml", "--threads", threads)
                files.add((hunt["runs"], self.out.read_text()))
            self.assertEqual(len(files), 1)


class Failures(HuntCase):
    def wayward(self, vice, *words):
        group = changes(agents__controller="wayward", agents__params={"vice": vice})
        return self.hunt(WAYWARD, "paper", *HUDDLE, *group, *words)["failure"]

    def test_a_cpp_controller_that_throws_dies_hangs_or_overflows(self):
        for vice, kind, text in (
            ("throw", "crash", "an echo"),
            ("signal", "crash", "signal 11"),
            ("hang", "hang", "hangs"),
            ("overflow", "finite", "not finite"),
        ):
            with self.subTest(vice):
                failure = self.wayward(
                    vice, "--timeout", "500ms", "--report", self.folder / "f.html"
                )
                self.assertEqual((failure["kind"], failure["deterministic"]), (kind, True))
                self.assertRegex(failure["sentence"], f"{text}.*one message .* was duplicated")
                again = ["run", self.out, "--backend", "processes", "--timeout", "2s"]
                run = answer(WAYWARD, *again, status=1 if kind == "finite" else 3)
                self.assertEqual(run["steps"], failure["step"])
        self.assertEqual(processes_with(self.out), [])

    def test_a_hunt_that_ends_during_a_hang_says_so(self):
        group = changes(agents__controller="wayward", agents__params={"vice": "hang"})
        words = ["--set", "faults=[{kind: duplicate, p: 1}]", "--time", "3s", "--timeout", "10m"]
        done = call(WAYWARD, "hunt", "paper", *HUDDLE, *group, *words, "--out", self.out)
        self.assertRegex(done.stderr, r"run \d+ had been going for over a second")

    def test_a_controller_that_rolls_dice_is_called_out(self):
        failure = self.wayward("dice", *changes(expect={"state_within": [0, 1]}))
        self.assertFalse(failure["deterministic"])
        self.assertIn("not deterministic", failure["sentence"])
        self.assertNotEqual(failure["digest"], "0" * 16)

    def test_a_program_is_hunted_and_its_scenario_runs_from_another_folder(self):
        self.write("room.map", "height 1\nwidth 1\nmap\n.\n")
        self.write(
            "agent.py",
            """
            from covey import Controller, Payload
            class Trusting(Controller):
                def step(self, seen):
                    self.broadcast = Payload([1])
                    assert seen.number == 0 or seen.inbox, "alone"
            Trusting().run()
            """,
        )
        scenario = {
            "world": {"map": "room.map"},
            "features": [{"nodes": [1]}],
            "agents": [{"count": 1}, {"count": 1, "controller": python("agent.py")}],
            "goal": {"kind": "none"},
            "max_steps": 12,
            "hunt": {"kinds": ["loss"], "until": 10},
        }
        (self.folder / "deep").mkdir()
        self.out = self.folder / "deep/failure.yaml"
        failure = self.hunt(COVEY, self.write("s.yaml", json.dumps(scenario)))["failure"]
        self.assertIn("one message from agent 1 to agent 2 was lost", failure["sentence"])
        self.assertIn("alone", failure["reason"])
        self.assertNotIn(str(self.folder), self.out.read_text().split("version:")[1])
        self.assertEqual(result("run", self.out, status=3, cwd="/")["digest"], failure["digest"])

    def test_a_failure_without_faults_says_so(self):
        own = changes(faults=[{"kind": "loss", "p": 0.1}], expect={"never_falls": True})
        failure = self.hunt(COVEY, "paper", *own)["failure"]
        self.assertEqual(failure["faults"], [])
        self.assertIn("with no fault at all", failure["sentence"])

    def test_a_swarm_that_never_agrees_again_is_found(self):
        poisoned = changes(agents__controller="gossip", hunt={"kinds": ["liar", "loss", "delay"]})
        failure = self.hunt(COVEY, "paper", *poisoned)["failure"]
        self.assertEqual((failure["kind"], failure["step"]), ("step_limit", 100_000))
        self.assertEqual([fault["kind"] for fault in failure["faults"]], ["liar"])

    def test_a_checker_judges_runs_sweeps_and_hunts(self):
        checker = self.write(
            "check.py",
            """
            import json, sys
            for step in map(json.loads, sys.stdin):
                for agent in step["agents"]:
                    if len(agent["heard"]) > 2:
                        sys.exit(f"agent {agent['id']} was swamped")
            """,
        )
        words = [
            "paper",
            *HUDDLE,
            *changes(expect={"checker": {"exec": [sys.executable, "-S", str(checker)]}}),
        ]
        covey("sweep", *words, "--runs", 3)
        failure = self.hunt(COVEY, *words, *changes(hunt={"kinds": ["duplicate"]}))["failure"]
        self.assertRegex(failure["sentence"], "agent . was swamped, after one message")
        junit = self.folder / "junit.xml"
        run = result("run", self.out, "--trace", self.trace, "--junit", junit, status=1)
        self.assertEqual(
            (run["violation"]["expectation"], run["digest"]), ("checker", failure["digest"])
        )
        self.assertEqual(
            len(ElementTree.parse(junit).findall(".//*[@name='expect.checker']/failure")), 1
        )
        self.assertIn("check.py", covey("replay", self.trace, status=2).stderr)
        for command, why in (
            (["no-such"], "could not be started"),
            (["sh", "-c", "exit 7"], "status 7"),
        ):
            broken = changes(expect={"checker": {"exec": command}})
            self.assertIn(why, covey("hunt", "paper", *broken, "--out", self.out, status=3).stderr)

    def test_time_and_ctrl_c_end_a_hunt(self):
        self.assertFalse(self.hunt(COVEY, "paper", "--time", "200ms", status=0)["found"])
        hunt = self.start(COVEY, "hunt", "paper", "--time", "9m", "--json", "--out", self.out)
        eventually(lambda: len(processes_with(self.out)) > 1)
        hunt.send_signal(signal.SIGINT)
        self.assertFalse(self.finish(hunt, 130)["found"])
        self.assertEqual(processes_with(self.out), [])

    def test_bad_input_destroys_nothing(self):
        own = self.write("own.yaml", "# mine\n")
        covey("hunt", "paper", "--out", own, status=2)
        self.assertEqual(own.read_text(), "# mine\n")
        typo = changes(agents__controller=python("no-such.py"))
        covey("hunt", "paper", *typo, "--out", self.out, status=3)
        self.assertFalse(self.out.exists())
        self.assertIn(
            '"loss"', covey("hunt", "paper", "--set", "hunt.kinds=[los]", status=2).stderr
        )


if __name__ == "__main__":
    unittest.main()
