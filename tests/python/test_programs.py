"""Controllers that are programs, and behave."""

import json
import sys
import unittest
from xml.etree import ElementTree

from google.protobuf import json_format
from harness import CONSENSUS, COVEY, Case, await_line, changes, covey, python, result, steps

from proto import controller_pb2

FAULTS = [
    {"kind": "loss", "p": 0.2},
    {"kind": "delay", "steps": 2, "jitter": 1},
    {"kind": "duplicate", "p": 0.2},
]
BACKENDS = [["direct"], ["actors"], ["processes"], ["processes", "--workers", 2]]
RECORDER = """
    import json, os, sys
    print("process", os.getpid(), "in", os.getcwd(), "with", sys.argv[1:], file=sys.stderr)
    for line in sys.stdin:
        print(line, end="", file=sys.stderr, flush=True)
        reply = {"state": [0.5], "broadcast": {"values": [-0.0], "data": "AP8="}}
        print(json.dumps(reply), flush=True)
    print("the end", file=sys.stderr)
"""


class Programs(Case):
    def log(self, agent):
        return (self.folder / f"logs/agent-{agent}.log").read_text().splitlines()

    def test_the_papers_controller_in_python_gives_the_built_in_run(self):
        mine = python(CONSENSUS)
        mixed = [{"count": 1}, {"count": 2, "controller": mine}, {"count": 2}]
        for seed, backend in enumerate(BACKENDS):
            scenario = ["run", "paper", "--seed", seed, *changes(faults=FAULTS, radio__range=1)]
            built_in = result(*scenario)
            self.assertTrue(all(fault["hits"] for fault in built_in["faults"]))
            for agents in {"count": 5, "controller": mine}, mixed:
                run = result(*scenario, *changes(agents=agents), "--backend", *backend)
                self.assertEqual(run["digest"], built_in["digest"], backend)
                self.assertEqual(list(self.folder.iterdir()), [], "nothing was logged")
                self.assertTrue(run["reproducible"])

    def test_one_program_runs_among_99_built_in_agents_under_corruption_and_crashes(self):
        faults = [
            {"kind": "corrupt", "p": 0.001},
            {"kind": "crash", "p": 0.5, "from": 5, "until": 9},
        ]
        scenario = ["run", "paper", *changes(world__size=9, faults=faults, max_steps=40)]
        groups = [{"count": 99}, {"count": 1, "controller": python(CONSENSUS)}]
        self.assertEqual(
            result(*scenario, *changes(agents=groups), status=1)["digest"],
            result(*scenario, *changes(agents__count=100), status=1)["digest"],
        )

    def test_lines_are_the_json_form_of_the_controller_messages(self):
        params = {"n": 3, "way": [[0, 1.5]], "tag": "é\n", "on": True, "nest": {"a": "1"}}
        group = {"count": 2, "params": params, "state": 0, "start": [0, 0]}
        group["controller"] = python("it.py", "$HOME; `id`", "")
        self.write("it.py", RECORDER)
        scenario = {
            "world": {"size": 2},
            "features": [{"nodes": [1]}],
            "agents": group,
            "max_steps": 1,
        }
        file = self.write("s.json", json.dumps(scenario))
        for backend in BACKENDS:
            covey("run", file, "--logs", self.folder / "logs", "--backend", *backend, status=1)
            head, start, step, end = self.log(2)
            self.assertTrue(head.endswith(f"in {self.folder} with ['$HOME; `id`', '']"), head)
            self.assertEqual(end, "the end")
            self.assertEqual(json.loads(start)["start"]["params"], params)
            self.assertIsInstance(json.loads(start)["start"]["params"]["n"], int)
            self.assertIn('{"from":1,"sent":0,"payload":{"values":[-0.0],"data":"AP8="}}', step)
            for line in start, step:
                message = json_format.Parse(line, controller_pb2.ControllerInput())
                again = json_format.MessageToDict(
                    message, always_print_fields_with_no_presence=True
                )
                self.assertEqual(json.loads(line), again)

    def test_a_crash_kills_the_program_and_starts_it_anew(self):
        crash = {"kind": "crash", "agents": [1], "from": 2, "until": 4, "state": "kept"}
        scenario = changes(
            agents__controller=python(self.write("it.py", RECORDER)), faults=[crash], max_steps=5
        )
        for backend in BACKENDS:
            covey(
                "run",
                "paper",
                *scenario,
                "--logs",
                self.folder / "logs",
                "--backend",
                *backend,
                status=1,
            )
            log = self.log(1)
            self.assertEqual(len({line for line in log if line.startswith("process")}), 2)
            self.assertEqual(log.count("the end"), 1)
            self.assertEqual(json.loads(log[5])["start"]["state"], [0.5])
            self.assertEqual(json.loads(log[6])["step"]["number"], 4)

    def test_the_package_steers_and_carries_bytes_and_keeps_prints_off_the_pipe(self):
        program = self.write(
            "it.py",
            """
            from covey import Cell, Controller, Payload
            class Walker(Controller):
                def start(self):
                    self.broadcast = Payload(data=bytes([self.id, 255]))
                def step(self, seen):
                    print("heard", [(m.sender, m.payload.data) for m in seen.inbox])
                    return Cell(self.cell.x + self.id, self.cell.y)
            Walker().run()
            """,
        )
        agents = {"count": 2, "start": [0, 0], "controller": python(program)}
        done = covey(
            "run",
            "paper",
            *changes(agents=agents, max_steps=6),
            "--trace",
            self.trace,
            "--json",
            status=1,
        )
        self.assertEqual(
            [agent["cell"] for agent in steps(self.trace)[-1]["agents"]], [[4, 0], [0, 0]]
        )
        self.assertEqual(json.loads(done.stdout)["denied_moves"]["illegal"], 2 + 6)
        [logs] = self.folder.glob("covey-logs-*")
        self.assertIn(str(logs), done.stderr)
        self.assertIn(r"heard [(2, b'\x02\xff')]", (logs / "agent-1.log").read_text())

    def test_a_bare_nan_is_a_violation_and_no_parse_error(self):
        program = python("-c", "for _ in open(0): print('{\"state\": [NaN]}', flush=True)")
        run = result("run", "paper", *changes(agents__controller=program), status=1)
        self.assertEqual(run["violation"]["value"], "NaN")

    def test_workers_started_by_hand_get_the_agents_that_suit_them(self):
        def naming(controller):
            return changes(agents=[{"count": 1, "controller": controller}, {"count": 4}])

        marker = self.folder / "ran"
        another = naming({"exec": ["touch", str(marker)]})
        for scenario, reproducible in (
            (naming(python(CONSENSUS)), True),
            (another, False),
            ([], False),
        ):
            world = self.start(
                COVEY, "world", "paper", "--listen", "127.0.0.1:*", "--json", *scenario
            )
            join = [COVEY, "agent", "--world", await_line(world, "agents on ")]
            workers = [
                self.start(*join, "--count", 4),
                self.start(*join, "--", sys.executable, CONSENSUS),
            ]
            run = self.finish(world)
            self.assertEqual(run["digest"], result("run", "paper")["digest"])
            self.assertEqual(run["reproducible"], reproducible)
            for worker in workers:
                self.finish(worker)
        self.assertFalse(marker.exists())

    def test_a_worker_never_runs_a_command_from_the_world(self):
        marker = self.folder / "ran"
        scenario = changes(agents__controller={"exec": ["touch", str(marker)]})
        world = self.start(COVEY, "world", "paper", "--listen", "127.0.0.1:*", "--json", *scenario)
        join = ["agent", "--world", await_line(world, "agents on "), "--count", 5]
        self.assertIn("give the program after --", covey(*join, status=2).stderr)
        covey(*join, "--first", 1, status=3)
        self.assertIn("takes none from the network", self.finish(world, 3)["reason"])
        self.assertFalse(marker.exists())

    def test_a_trace_runs_its_commands_only_when_allowed(self):
        marker = self.folder / "ran"
        program = {
            "exec": [
                "sh",
                "-c",
                'touch "$0"; exec "$@"',
                str(marker),
                sys.executable,
                str(CONSENSUS),
            ]
        }
        digest = result(
            "run", "paper", *changes(agents__controller=program), "--trace", self.trace
        )["digest"]
        marker.unlink()
        self.assertTrue(steps(self.trace))
        refusal = covey("replay", self.trace, status=2).stderr
        self.assertIn("--allow-exec", refusal)
        self.assertIn(str(marker), refusal)
        self.assertFalse(marker.exists())
        self.assertEqual(result("replay", self.trace, "--allow-exec", cwd="/")["digest"], digest)

    def test_junit_has_a_test_for_the_goal_and_each_expectation(self):
        def fates(status, **settings):
            name = 'a <b> & "c"'
            covey(
                "run",
                "paper",
                "--junit",
                self.folder / "j.xml",
                *changes(name=name, **settings),
                status=status,
            )
            suite = ElementTree.parse(self.folder / "j.xml").find("testsuite")
            self.assertEqual(suite.get("name"), name)
            self.assertEqual(int(suite.get("failures")), len(suite.findall("testcase/failure")))
            return {
                case.get("name"): "".join(c.tag for c in case) for case in suite.iter("testcase")
            }

        self.assertEqual(
            fates(0, expect__consensus_by=500),
            {"goal": "", "finite": "", "expect.consensus_by": ""},
        )
        self.assertEqual(fates(1, expect__state_within=[0, 0.5])["expect.state_within"], "failure")
        covey("run", "paper", "--junit", self.folder / "j.xml", "--set", r'name="a\uFFFFb"')
        self.assertEqual(
            ElementTree.parse(self.folder / "j.xml").find("testsuite").get("name"), "a?b"
        )
        self.assertEqual(fates(1, max_steps=1), {"goal": "failure", "finite": ""})
        self.assertEqual(
            fates(3, agents__controller={"exec": ["printf", r"\001\377\n"]})["goal"], "error"
        )


if __name__ == "__main__":
    unittest.main()
