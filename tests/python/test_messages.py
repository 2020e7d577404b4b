"""Addressed messages, disks, vars and metrics, through the command line."""

import collections
import csv
import json
import unittest

from chatter import chatter
from harness import ROOT, WAYWARD, Case, call, changes, covey, python, result, steps

PING = """
    import covey

    class Ping(covey.Controller):
        def start(self):
            self.count = self.saved or 0

        def step(self, seen):
            if self.id == 1 and seen.number == 1:
                body = {"big": 2**70 + 1, "text": "é"}
                self.send(2, body)
                body["text"] = "changed"
                self.send_all([1, 2.0])
            for message in seen.inbox:
                self.count += 1
                self.save(self.count)
                self.report(last=str(message.body))
            self.report(count=self.count, up=True)

    Ping().run()
"""


def messages(trace):
    return list(map(json.loads, covey("export", trace, "--messages").stdout.splitlines()))


class Messages(Case):
    def scenario(self, source=PING, **keys):
        agents = {"count": 3, "controller": python(self.write("agent.py", source))}
        return self.write("s.json", json.dumps({"max_steps": 8, "agents": agents, **keys}))

    def test_200_fault_mixes_give_one_run_on_every_backend_and_balance(self):
        causes = set()
        for seed in range(200):
            file = self.write("s.json", chatter(seed))
            runs = [
                json.loads(call(WAYWARD, "run", file, "--json", "--backend", *words).stdout)
                for words in (["direct"], ["actors", "--workers", 1 + seed % 3], ["processes"])
            ]
            for key in "digest", "messages", "faults":
                self.assertEqual([run[key] for run in runs], [runs[0][key]] * 3, seed)
            self.assertBalanced(runs[0])
            causes |= {cause for cause, n in runs[0]["messages"]["dropped_by"].items() if n}
        self.assertLessEqual({"out_of_range", "corrupt", "bandwidth", "crash", "jam"}, causes)

    def test_the_exported_messages_match_the_account_on_every_backend(self):
        for seed in range(15):
            file, exports = self.write("s.json", chatter(seed)), []
            for backend in "direct", "processes":
                words = ["run", file, "--json", "--backend", backend, "--trace", self.trace]
                count = json.loads(call(WAYWARD, *words).stdout)["messages"]
                exports.append(messages(self.trace))
            self.assertEqual(*exports)
            fates = collections.Counter(message["fate"] for message in exports[0])
            ends = {key: count[key] for key in ("delivered", "in_flight")}
            self.assertEqual(fates, collections.Counter(count["dropped_by"] | ends))
            call(WAYWARD, "replay", self.trace)

    def test_python_sends_saves_and_reports(self):
        faults = [{"kind": "crash", "agents": [2], "from": 4, "until": 6}]
        faults.append({"kind": "loss", "p": 1, "between": [[1], [3]]})
        done = covey("run", self.scenario(faults=faults), "--trace", self.trace)
        self.assertNotRegex(done.stdout + done.stderr, "consensus|settled|state")
        sent = {"sent": 2, "from": 1}
        arrived = {"to": 2, "fate": "delivered", "arrived": 2}
        self.assertEqual(
            messages(self.trace),
            [
                {**sent, "payload": {"body": {"big": 2**70 + 1, "text": "é"}}, **arrived},
                {**sent, "payload": {"body": [1, 2]}, **arrived},
                {**sent, "payload": {"body": [1, 2]}, "to": 3, "fate": "loss"},
            ],
        )
        second = [step["agents"][1].get("vars") for step in steps(self.trace)]
        self.assertEqual(second[3], {"count": 2, "last": "[1, 2.0]", "up": True})
        self.assertEqual(second[4:8], [None, None, None, {"count": 2, "up": True}])
        covey("run", self.scenario(faults=faults), "--trace", self.trace, "--no-payloads")
        self.assertEqual(messages(self.trace)[0], sent | arrived)

    def test_they_work_in_real_time(self):
        file = self.scenario(clock={"realtime": "50ms"}, max_steps=30)
        source = PING.replace("seen.number == 1", "seen.number >= 1")
        self.write("agent.py", source)
        run = result("run", file, "--backend", "processes", "--trace", self.trace)
        self.assertBalanced(run)
        self.assertGreater(steps(self.trace)[-1]["agents"][1]["vars"]["count"], 0)
        delivered = [message for message in messages(self.trace) if message["fate"] == "delivered"]
        self.assertEqual(len(delivered), run["messages"]["delivered"])

    def test_a_released_controller_keeps_its_own_names(self):
        source = """
            import covey

            class Radio:
                def send(self):
                    self.broadcast = covey.Payload([len(self.saved)])

            class Old(covey.Controller, Radio):
                def __init__(self):
                    self.saved, self.report = [], "mine"

                def step(self, seen):
                    if not hasattr(self, "map"):
                        self.map = {}
                    self.saved.append(self.report)
                    self.send()

            Old().run()
        """
        covey("run", self.scenario(source), "--trace", self.trace)
        self.assertEqual(messages(self.trace)[-1]["payload"], {"values": [7], "data": ""})

    def test_a_slip_in_python_is_named_where_it_is_made(self):
        for line, advice in (
            ("self.send(2, {1, 2})", "in place of set"),
            ("self.send(9, 0)", "the agents are 1 to 3"),
            ("self.save(float('nan'))", "what is saved must be JSON"),
            ("self.report(peers=[1])", "a var is a number, a flag or text"),
            ("self.map", "agents.knows: [map]"),
        ):
            source = f"""
                import covey

                class Slip(covey.Controller):
                    def step(self, seen):
                        {line}

                Slip().run()
            """
            self.assertIn(advice, covey("run", self.scenario(source), status=3).stderr)

    def test_a_checker_names_the_step_and_the_agents_and_gives_metrics(self):
        reply = {"reason": "no", "step": 3, "agents": [2, 3], "metrics": {"score": 0.5}}
        checker = self.write("check.py", f"print({json.dumps(reply)!r}); raise SystemExit(1)")
        run = result("run", self.scenario(expect={"checker": python(checker)}), status=1)
        self.assertEqual((run["violation"]["step"], run["violation"]["agents"]), (3, [2, 3]))
        self.assertEqual(run["reason"], "the checker rejected the run at step 3: no")
        self.assertEqual(run["metrics"], {"score": 0.5})

    def test_a_checkers_slips_are_pointed_out(self):
        for code, status, text in (
            (
                "{}['vars']",
                1,
                r"KeyError: 'vars' \(an exception in the checker: .*check.py., line 1",
            ),
            ("""print('{"reason": "no", "agent": 1}'); exit(1)""", 1, 'plain text for its "agent"'),
            ("""print('{"metrics": {"far": 1}}')""", 3, '"far", which the scenario has too'),
        ):
            checker = python(self.write("check.py", code))
            file = self.scenario(expect={"checker": checker}, metrics={"far": {"var": "distance"}})
            self.assertRegex(covey("run", file, status=status).stderr, text)

    def test_the_limits_on_replies_and_nesting_are_exact(self):
        def status(reply):
            code = f"import sys\nfor line in sys.stdin: print({reply}, flush=True)"
            agents = {"count": 1, "controller": python(self.write("replies.py", code))}
            return covey("run", self.scenario(agents=agents, max_steps=2), status=None).returncode

        for size, expected in (2**24, 0), (2**24 + 1, 3):
            self.assertEqual(status(f"'{{}}'.ljust({size})"), expected)
        for form in '{"save": %s}', '{"send": [{"to": 1, "payload": {"body": %s}}]}':
            for depth, expected in (100, 0), (101, 3):
                self.assertEqual(status(repr(form % ("[" * depth + "]" * depth))), expected)

    def test_a_sweeps_metrics_are_those_of_its_runs_and_survive_a_resume(self):
        file = self.scenario(metrics={"heard": {"var": "count", "over_agents": "sum"}})
        table = self.folder / "table.csv"
        words = ["sweep", file, "--vary", "radio.loss=0,0.5", "--csv", table]
        self.assertNotRegex(covey(*words, "--runs", 2).stdout, "consensus|converged")
        lossless, lossy = result(*words, "--runs", 5, "--resume")["cells"]
        self.assertEqual(lossless["metrics"]["heard"]["mean"], 3)
        runs = [result("run", file, "--seed", n + 1, *changes(radio__loss=0.5)) for n in range(5)]
        heard = [run["metrics"]["heard"] for run in runs]
        self.assertAlmostEqual(lossy["metrics"]["heard"]["mean"], sum(heard) / 5)
        rows = list(csv.DictReader(table.read_text().splitlines()))
        self.assertEqual([float(row["heard"]) for row in rows], [3] * 5 + heard)

    def test_the_sample_traces_open(self):
        samples = ROOT / "tests/samples"
        self.assertIn(
            "format 1", covey("export", samples / "v1/trace.mcap", "--messages", status=2).stderr
        )
        for name, words in ("export", []), ("messages", ["--messages"]):
            done = covey("export", samples / "v2/trace.mcap", *words)
            self.assertEqual(done.stdout, (samples / f"v2/{name}.jsonl").read_text())
        call(WAYWARD, "replay", samples / "v2/trace.mcap")


if __name__ == "__main__":
    unittest.main()
