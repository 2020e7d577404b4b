"""`covey.run`, `covey.sweep` and `covey.hunt`."""

import json
import os
import signal
import sys
import threading
import traceback
import unittest
import warnings
from pathlib import Path
from unittest import mock

import classes
import harness
import nbclient
import nbformat
from harness import ELECTION, ROOT, Case, await_line, call, eventually, processes_with, result

import covey

RAFT = ELECTION / "raft.yaml"


def once(patience=0):
    """A class that has no importable name. Its agents agree unless a message is lost."""

    class Lowest(covey.Controller):
        def start(self):
            self.leader = self.id

        def step(self, seen):
            self.leader = min([self.leader, *(message.body for message in seen.inbox)])
            self.report(leader=self.leader)
            if seen.number <= patience:
                self.send_all(self.id)

    return {
        "max_steps": 10,
        "agents": {"count": 3, "controller": Lowest},
        "expect": {"at_end": lambda swarm: {a.vars["leader"] for a in swarm.agents} == {1}},
        "hunt": {"kinds": ["loss"]},
    }


def failing(how):
    params = {"how": how, "always": True}
    return {"max_steps": 5, "agents": {"count": 2, "controller": classes.Fails, "params": params}}


class Runs(Case):
    def test_a_path_or_a_name_gives_what_the_command_does(self):
        for scenario in RAFT, str(RAFT), "lossy":
            run, expected = covey.run(scenario, seed=7), result("run", scenario, "--seed", 7)
            self.assertEqual(
                (run.outcome, run.steps, run.digest, run.metrics, run.passed),
                (
                    *map(expected.get, ("outcome", "steps", "digest")),
                    expected.get("metrics", {}),
                    True,
                ),
            )
        for backend in "actors", "processes":
            self.assertEqual(covey.run(RAFT, backend=backend).digest, covey.run(RAFT).digest)

    def test_its_tables_are_the_exports(self):
        run = covey.run(once(), trace=self.trace, set={"radio.loss": 0.5})
        self.assertEqual(run.export(), harness.steps(self.trace))
        agents = run.to_pandas()
        self.assertEqual(len(agents), 33)
        last = [agent["vars"]["leader"] for agent in run.export()[-1]["agents"]]
        self.assertEqual(list(agents[agents.step == 10].leader), last)
        messages = run.messages()
        self.assertEqual(list(messages.body), [1, 1, 2, 2, 3, 3])
        self.assertEqual(sum(messages.fate == "loss"), run.details["messages"]["dropped"])
        self.assertIn("<iframe srcdoc=", run._repr_html_())

    def test_a_recording_that_nobody_asked_for_goes_with_its_result(self):
        run = covey.run("paper")
        trace = run.trace
        self.assertTrue(trace.exists())
        del run
        self.assertFalse(trace.exists())
        with self.assertRaisesRegex(covey.InputError, "not recorded"):
            covey.run("paper", trace=False).messages()

    def test_pandas_is_optional(self):
        with mock.patch.dict(sys.modules, pandas=None):
            self.assertEqual([row["seed"] for row in covey.sweep(once(), runs=2)], [1, 2])
            with self.assertRaisesRegex(ImportError, "needs pandas"):
                covey.run(once()).to_pandas()

    def test_bad_input_has_the_commands_message(self):
        file = self.write("s.yaml", "agents: {count: 1}\nradio: {link_dorp: 1}")
        expected = harness.covey("run", file, status=2).stderr.removeprefix("covey: ").strip()
        for command in covey.run, covey.sweep, covey.hunt:
            with self.assertRaises(covey.InputError) as caught:
                command(file)
            self.assertEqual(str(caught.exception), expected)
            with self.assertRaises(covey.InputError) as caught:
                command({"agents": {"count": 1}, "radio": {"link_dorp": 1}})
            self.assertEqual(str(caught.exception), expected.partition(": ")[2])
        for scenario, options, cause in (
            (once(), {"sead": 1}, 'did you mean "--seed"'),
            ({"agents": {"count": 1, "controller": classes.Caches()}}, {}, "give the class"),
            ({"agents": {1, 2}}, {}, "cannot hold"),
            (None, {}, "a dict or a path"),
        ):
            with self.assertRaisesRegex(covey.InputError, cause):
                covey.run(scenario, **options)
        with self.assertRaisesRegex(covey.RunError, "top level of a file"):
            covey.run(once(), backend="processes")

    def test_a_controllers_exception_arrives_with_its_traceback(self):
        try:
            covey.run(failing("divide"))
            self.fail("nothing was raised")
        except ZeroDivisionError as error:
            self.assertEqual(traceback.extract_tb(error.__traceback__)[-1].line, "return 1 / 0")
            self.assertEqual(error.__notes__, ["agent 1 failed at step 2"])
        with self.assertRaisesRegex(covey.RunError, r"(?s)ZeroDivisionError.*return 1 / 0"):
            covey.sweep(failing("divide"), runs=3)
        with self.assertRaisesRegex(
            covey.RunError, "agent 1 failed at step 2: it hangs at classes"
        ):
            covey.run(failing("spin"), timeout=0.3)

    def test_ctrl_c_ends_a_controller_that_spins_on_another_thread(self):
        script = """
            import covey, signal, sys
            signal.signal(signal.SIGINT, signal.default_int_handler)
            class Spins(covey.Controller):
                def step(self, seen):
                    print("spinning", file=sys.stderr, flush=True)
                    for _ in range(10**10):
                        pass
            try:
                covey.run({"agents": {"count": 1, "controller": Spins}}, backend="actors")
            except KeyboardInterrupt:
                print(len(sys._current_frames()))
        """
        process = self.start(sys.executable, self.write("spins.py", script))
        await_line(process, "spinning")
        process.send_signal(signal.SIGINT)
        self.assertEqual(self.finish(process), 1)

    def test_a_file_is_read_anew_for_each_call(self):
        agents = {"count": 1, "controller": {"python": "mine.py:Mine", "folder": self.folder}}
        scenario = {"max_steps": 1, "agents": agents, "metrics": {"n": {"var": "n"}}}
        for number in 1, 2:
            text = "import covey\nclass Mine(covey.Controller):\n  def step(s, _): s.report(n={})"
            self.write("mine.py", text.format(number))
            self.assertEqual(covey.run(scenario).metrics, {"n": number})

    def test_it_starts_unmodified_programs_and_leaves_the_process_as_it_was(self):
        before = os.sched_getaffinity(0), signal.getsignal(signal.SIGINT), os.getcwd(), sys.path[:]
        pings = {"agents": {"count": 2, "command": ["ping", "-c", "3", "agent-1"]}}
        run = covey.run(pings, logs=self.folder)
        self.assertIn("3 received", (self.folder / "agent-2.log").read_text())
        self.assertEqual(
            run.digest, result("run", self.write("s.json", json.dumps(pings)))["digest"]
        )
        self.assertEqual(list(covey.sweep(pings, runs=2).outcome), ["completed"] * 2)
        now = os.sched_getaffinity(0), signal.getsignal(signal.SIGINT), os.getcwd(), sys.path
        self.assertEqual(now, before)

    def test_threads_may_call_it_at_once(self):
        digests = []
        threads = [
            threading.Thread(target=lambda: digests.append(covey.run(RAFT).digest))
            for _ in range(4)
        ]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        self.assertEqual(digests, [result("run", RAFT)["digest"]] * 4)


class Studies(Case):
    def test_a_sweep_has_a_row_for_each_run_with_the_values_that_were_varied(self):
        kinds = [once()["agents"]["controller"], once(patience=8)["agents"]["controller"]]
        kinds[1].__name__ = "Patient"
        vary = {"agents.controller": kinds, "radio.loss": [0, 0.3]}
        scenario = {**once(), "metrics": {"steps_seen": lambda swarm: swarm.step}}
        table = covey.sweep(scenario, runs=30, vary=vary)
        passed = table.groupby(list(vary)).outcome.agg(lambda o: sum(o == "completed"))
        self.assertEqual([passed[key] for key in (("Lowest", 0), ("Patient", 0.3))], [30, 30])
        self.assertLess(passed["Lowest", 0.3], 25)
        self.assertEqual(set(table[table.outcome == "completed"].steps_seen), {10})
        row = table[table.outcome == "violation"].iloc[0]
        again = covey.run(scenario, row.seed, set={"radio.loss": row["radio.loss"]})
        self.assertEqual(again.reason, row.reason)

    def test_a_sweep_outlives_a_controller_that_kills_its_interpreter(self):
        with self.assertWarnsRegex(UserWarning, "exited with status 7"):
            table = covey.sweep(
                failing("die"), runs=2, vary={"agents.params.always": [True, False]}
            )
        self.assertEqual(list(table.outcome), ["error", "error", "completed", "completed"])

    def test_a_hunts_scenario_repeats_its_failure(self):
        found = covey.hunt(once(), time=60)
        self.assertRegex(found.sentence, "lambda does not hold.*from agent 1 .* lost")
        self.assertEqual(covey.run(found.scenario).digest, found.details["failure"]["digest"])
        self.assertIn("does not hold", found.page.read_text())
        with self.assertRaisesRegex(AssertionError, "does not hold"):
            found.check()
        clean = covey.hunt(RAFT, runs=20).check()
        self.assertEqual((clean.found, clean.runs, clean.scenario), (False, 20, None))

    def test_a_campaign_keeps_a_failure_that_a_retest_then_judges(self):
        night = covey.hunt(once(), runs=70, campaign=self.folder / "hunts")
        self.assertEqual([failure["is_new"] for failure in night.failures], [True])
        [retested] = covey.retest(once(), self.folder / "hunts", runs=10).failures
        self.assertEqual((retested["id"], retested["verdict"]), (night.failures[0]["id"], "fails"))

    def test_rules_on_lines_and_latencies(self):
        scenario = {
            "duration": "2s",
            "agents": {"count": 1, "command": ["sh", "-c", "echo ask 1; sleep 0.5; echo got 1"]},
            "expect": {"sometimes": "retry"},
            "metrics": {"wait": {"from": r"ask (\d)", "to": r"got (\d)"}},
        }
        wait = covey.run(scenario).check().metrics["wait"]["p99"]
        self.assertAlmostEqual(wait, 0.5, 2)
        self.assertEqual(covey.sweep(scenario, runs=1)["wait.samples"][0], [wait])
        with (
            self.assertRaisesRegex(AssertionError, "no run reached sometimes 'retry'"),
            warnings.catch_warnings(action="ignore"),
        ):
            covey.hunt(scenario, runs=3).check()

    def test_ctrl_c_stops_each_and_leaves_no_process(self):
        for work in (
            "run('paper', set=ENDLESS, trace=False, progress=True)",
            "run(RAFT, set=ENDLESS, trace=False, progress=True)",
            "sweep(RAFT, runs=10**6, progress=True)",
            "hunt(RAFT, time=100, progress=True)",
        ):
            script = self.write(
                "long.py",
                f"""
                import covey, signal
                signal.signal(signal.SIGINT, signal.default_int_handler)
                RAFT, ENDLESS = {str(RAFT)!r}, {{"max_steps": 10**9, "goal.kind": "none"}}
                try:
                    covey.{work}
                except KeyboardInterrupt:
                    print(covey.run("paper").steps)
                """,
            )
            process = self.start(sys.executable, script, start_new_session=True)
            await_line(process, "step " if work.startswith("run") else "runs")
            os.killpg(process.pid, signal.SIGINT)
            self.assertEqual(self.finish(process), 121)
            eventually(lambda script=script: not processes_with(script))


class Tools(Case):
    def test_pytest_shows_the_sentence_the_scenario_and_the_page(self):
        tests = self.write(
            "test_mine.py",
            f"""
            import covey
            RAFT, FEW = {str(RAFT)!r}, {{"expect.vars.term": {{"within": [0, 2]}}}}
            def test_hunt():
                assert not covey.hunt(RAFT, set=FEW).found
            def test_run():
                assert covey.run(RAFT, 3, set={{**FEW, "radio.loss": 1}}).outcome == "completed"
            """,
        )
        words = "-m", "pytest", "-p", "covey_engine.pytest_plugin", tests
        stories = call(sys.executable, *words, status=1, cwd=self.folder).stdout.split("- Covey -")
        self.assertEqual(len(stories), 3)
        for story in stories[1:]:
            sentence, scenario, page, repeat = story.splitlines()[1:5]
            self.assertIn("outside [0, 2]", sentence)
            self.assertTrue(Path(page.split()[1]).is_file())
            self.assertEqual(repeat.split()[2:], ["covey", "run", scenario.split()[1]])
            reason = result("run", scenario.split()[1], status=1)["reason"]
            self.assertIn(reason, sentence)

    def test_the_examples_tests_and_notebook_run(self):
        call(sys.executable, "-B", "-m", "pytest", "-p", "no:cacheprovider", ELECTION)
        notebook = nbformat.read(ELECTION / "notebook.ipynb", 4)
        nbclient.execute(notebook, timeout=200)
        shown = [out.data for c in notebook.cells for out in c.get("outputs", ()) if "data" in out]
        self.assertIn("<iframe", shown[0]["text/html"])
        self.assertIn("agent 1", shown[-1]["text/plain"])

    def test_the_package_for_controllers_says_what_it_lacks(self):
        env = dict(os.environ, PYTHONPATH=ROOT / "sdk/python")
        done = call(sys.executable, "-Bc", "import covey; covey.run", env=env, status=1)
        self.assertIn("needs the whole of Covey", done.stderr)


if __name__ == "__main__":
    unittest.main()
