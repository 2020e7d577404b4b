"""`{python: ...}`, through the plain program and through the command that pip installs."""

import csv
import json
import os
import random
import shutil
import sys
import unittest

import classes
from harness import COVEY, ELECTION, Case, await_line, call, changes, covey, python, result

import covey as driver

FILE = classes.__file__
RAFT = ELECTION / "raft.yaml"
KEPT_STATE = {
    "CountsRuns": "global STARTS",
    "SharesAList": "SharesAList.heard",
    "FillsASet": "KNOWN",
}


def named(name):
    return {"python": f"{FILE}:{name}"}


class Plain(Case):
    program = [COVEY]

    def covey(self, *words, **settings):
        return call(*self.program, *words, **settings)

    def result(self, *words, **settings):
        return json.loads(self.covey(*words, "--json", **settings).stdout)

    def scenario(self, name, params=None, **keys):
        agents = {"count": 3, "controller": named(name), "params": params}
        return self.write("s.json", json.dumps({"max_steps": 20, "agents": agents, **keys}))

    def test_one_class_gives_one_digest_everywhere_under_random_faults(self):
        chance = random.Random(1)
        for seed, backend in enumerate(["direct", "actors", "processes"] * 2):
            faults = [
                {"kind": kind, "p": chance.random() / 2}
                for kind in chance.sample(["loss", "duplicate", "corrupt", "reorder"], 3)
            ]
            for kind in "crash", "pause":
                begin = chance.randrange(30)
                faults.append({"kind": kind, "agents": [chance.randint(1, 4)], "from": begin})
                faults[-1]["until"] = begin + 5
            scenario = {
                "seed": seed,
                "max_steps": 50,
                "world": {"size": 3},
                "radio": {"range": 2},
                "features": [{"cells": [[0, 0]], "noise": 0.1}],
                "goal": {"kind": "none"},
                "agents": {"count": 4, "knows": ["map", "range"], "params": {"big": 2**70}},
                "metrics": {"all": named("summary")},
                "faults": faults,
            }
            file = self.write("s.json", json.dumps(scenario))
            as_program = result("run", file, *changes(agents__controller=python(FILE)))
            words = changes(agents__controller=named("Everything"))
            as_class = self.result("run", file, "--backend", backend, *words)
            driven = driver.run(scenario, set={"agents.controller": classes.Everything})
            for run in as_class, driven.details:
                for key in "digest", "metrics", "messages", "denied_moves":
                    self.assertEqual(run[key], as_program[key])

    def test_a_sweep_gives_the_runs_that_run_does(self):
        table = self.folder / "runs.csv"
        self.covey("sweep", RAFT, "--runs", 40, "--vary", "radio.loss=0,0.5", "--csv", table)
        with open(table) as file:
            rows = list(csv.DictReader(file))
        self.assertEqual(len(rows), 80)
        for row in rows[::13]:
            loss = f"radio.loss={row['radio.loss']}"
            run = result("run", RAFT, "--seed", row["seed"], "--set", loss)
            self.assertEqual(int(row["sent"]), run["messages"]["sent"])
            self.assertEqual(float(row["elections"]), run["metrics"]["elections"])

    def test_a_hunt_and_a_sweep_outlive_whatever_a_controller_does(self):
        for how, kind, words in (
            ("divide", "crash", "raised ZeroDivisionError at classes.py:"),
            ("leave", "crash", "raised SystemExit"),
            ("die", "crash", "exited with status 7"),
            ("spin", "hang", "hangs"),
        ):
            with self.subTest(how):
                file = self.scenario("Fails", {"how": how}, hunt={"kinds": ["crash"]})
                out = self.folder / "elsewhere.yaml"
                hunt = self.result("hunt", file, "--timeout", "0.5s", "--out", out, status=1)
                failure = hunt["failure"]
                self.assertEqual((failure["kind"], failure["deterministic"]), (kind, True))
                self.assertIn(words, failure["sentence"])
                self.assertEqual(len(failure["faults"]), 1)
                again = call(*self.program, *hunt["command"].split()[1:], status=3)
                self.assertIn("agent", again.stderr)
                vary = "--vary", "agents.params.always=true,false"
                sweep = self.result("sweep", file, "--runs", 2, *vary, "--timeout=0.5s", status=3)
                self.assertEqual([cell["error"] for cell in sweep["cells"]], [2, 0])

    def test_verify_names_the_state_that_is_kept_outside_self(self):
        for backend in "direct", "actors", "processes":
            for name, place in KEPT_STATE.items():
                words = "run", self.scenario(name), "--verify", "--backend", backend
                self.assertIn(place, self.covey(*words, status=1).stderr)
        self.assertTrue(self.result("run", self.scenario("Caches"), "--verify")["verified"])

    def test_a_hunt_says_so_too_whether_or_not_it_finds_a_failure(self):
        file = self.scenario("CountsRuns", expect={"vars": {"n": {"within": [0, 3]}}})
        hunt = self.result("hunt", file, "--out", self.folder / "f.yaml", status=1)
        self.assertFalse(hunt["failure"]["deterministic"])
        self.assertIn("keeps state in the global STARTS", hunt["failure"]["sentence"])
        for name, place in KEPT_STATE.items():
            done = self.covey("hunt", self.scenario(name), "--runs", 5)
            self.assertRegex(done.stderr, f"cannot be trusted.*{place}")
        self.assertNotIn("kept_state", self.result("hunt", self.scenario("Caches"), "--runs", 5))

    def test_an_invariant_may_assert_return_false_or_name_agents(self):
        for name, step, reason in (
            ("blames_two", 3, "it is their turn"),
            ("asserts", 4, "assert swarm.step < 4"),
            ("returns_false", 5, "it returned False"),
        ):
            file = self.scenario("Caches", expect={"always": named(name)})
            run = self.result("run", file, status=1)
            self.assertIn(f"{name} does not hold: {reason}", run["reason"])
            self.assertEqual(run["violation"]["step"], step)
            self.assertEqual(run["violation"]["agents"], [2, 3] if step == 3 else [])
        file = self.scenario("Caches", expect={"at_end": named("slips")})
        error = self.covey("run", file, status=3).stderr
        self.assertRegex(error, "slips failed at step 20: it raised KeyError at classes.py")

    def test_a_name_that_leads_nowhere_is_bad_input(self):
        self.write("broken.py", "class Raft(\n")
        self.write("needy.py", "import no_such_package\n")
        for name, cause in {
            "absent.py:Raft": "absent.py, which is not there",
            "broken.py": 'as in "raft.py:Raft"',
            "broken.py:Raft": "SyntaxError",
            "needy.py:Raft": "needy.py:1: No module named 'no_such_package'",
            "needy:Raft": "No module named 'no_such_package'",
            "absent:Raft": "ends in .py",
            f"{FILE}:Cachs": 'did you mean "Caches"?',
            f"{FILE}:summary": "no subclass of covey.Controller",
        }.items():
            for command in "run", "sweep", "hunt":
                words = changes(agents__controller={"python": name})
                done = self.covey(command, self.scenario("Caches"), *words, status=2)
                self.assertIn(cause, done.stderr)

    def test_a_script_needs_no_guard_no_package_and_may_print_and_import_its_neighbours(self):
        self.write("helper.py", "WORD = 'neighbour'")
        script = """
            import covey, helper
            class Talks(covey.Controller):
                def step(self, seen):
                    print(helper.WORD)
            Talks().run()
        """
        self.write("json.py", script)
        words = changes(agents__controller={"python": "json.py:Talks"})
        env = dict(os.environ, PYTHONPATH="") if self.program == [COVEY] else None
        done = self.covey("run", self.scenario("Caches"), *words, "--json", env=env, cwd="/")
        self.assertEqual(json.loads(done.stdout)["outcome"], "completed")
        self.assertEqual(done.stderr.count("neighbour"), 60)

    def test_a_trace_replays_with_consent_and_a_reproducer_from_any_folder(self):
        digest = self.result("run", RAFT, "--trace", self.trace)["digest"]
        self.assertIn("raft.py:one_leader", self.covey("replay", self.trace, status=2).stderr)
        self.assertEqual(self.result("replay", self.trace, "--allow-exec")["digest"], digest)
        shutil.copytree(ELECTION, self.folder / "my election")
        late = changes(expect__vars={"term": {"within": [0, 2]}})
        words = "hunt", "my election/raft.yaml", *late
        digest = self.result(*words, cwd=self.folder, status=1)["failure"]["digest"]
        again = self.result("run", self.folder / "raft-failure.yaml", status=1)
        self.assertEqual(again["digest"], digest)

    def test_a_worker_that_is_started_by_hand_takes_a_class(self):
        world = self.start(*self.program, "world", RAFT, "--listen", "127.0.0.1:*", "--json")
        words = "--world", await_line(world, "agents on "), "--count", 3
        self.covey("agent", *words, "--python", "raft.py:Raft", cwd=ELECTION)
        run = self.finish(world)
        self.assertEqual(
            (run["digest"], run["reproducible"]), (result("run", RAFT)["digest"], True)
        )


class FromPip(Plain):
    program = [sys.executable, "-m", "covey_engine"]


class OtherPythons(Case):
    def test_a_missing_one_is_named(self):
        env = dict(os.environ, COVEY_PYTHON="python-nine")
        self.assertIn("set COVEY_PYTHON", covey("run", RAFT, env=env, status=2).stderr)


if __name__ == "__main__":
    unittest.main()
