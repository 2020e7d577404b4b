"""What a user builds outside the checkout."""

import json
import os
import shutil
import sys
import unittest

from harness import COVEY, ROOT, Case, await_line, call, changes, covey, eventually, result, steps
from tutorials import follow_tutorial

BUILT_IN = ["run", "paper", *changes(faults=[{"kind": "loss", "p": 0.2}])]


class Sdks(Case):
    def setUp(self):
        super().setUp()
        self.clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

    def check_runs_everywhere(self, program, scenario):
        for backend in "direct", "actors", "processes":
            done = call(
                program, "run", scenario, "--backend", backend, "--json", env=self.clean, cwd="/"
            )
            self.assertEqual(json.loads(done.stdout)["digest"], result(*BUILT_IN)["digest"])

    def test_a_cpp_project_builds_against_the_installed_package(self):
        prefix, project = self.folder / "opt", self.folder / "my swarm"
        call("cmake", "--install", COVEY.parent, "--prefix", prefix)
        for header in (prefix / "include").rglob("*.hpp"):
            self.assertNotRegex(header.read_text(), r"#include <.*[./]")
        advice = call(prefix / "bin/covey", "init", project, "--language", "cpp").stdout
        source = project / "controller.cpp"
        source.write_text(
            "#include <cstdio>\n"
            + source.read_text().replace("alpha_ = start", 'puts("debug"); alpha_ = start')
        )
        self.assertIn(str(prefix), advice)
        call("sh", "-ec", advice.split("Run it with:")[1], env=self.clean)
        swarm = project / "build/swarm"
        self.check_runs_everywhere(swarm, project / "scenario.yaml")
        call(swarm, "run", project / "scenario.yaml", "--trace", self.trace)
        call(swarm, "replay", self.trace)
        self.assertEqual(len(steps(self.trace)), result(*BUILT_IN)["steps"] + 1)
        self.assertIn("the one that made it", covey("replay", self.trace, status=2).stderr)
        wrong = changes(agents__controller="mine", agents__params={"gian": 1})
        self.assertIn('did you mean "gain"?', call(swarm, "run", "paper", *wrong, status=2).stderr)

    def test_init_writes_a_python_project_that_runs_and_overwrites_nothing(self):
        covey("init", self.folder / "search", "--language", "python")
        self.check_runs_everywhere(COVEY, self.folder / "search/scenario.yaml")
        mine = self.write("scenario.yaml", "mine")
        covey("init", self.folder, status=2)
        self.assertEqual(mine.read_text(), "mine")
        self.assertFalse((self.folder / "agent.py").exists())

    def test_the_python_package_installs_from_a_git_url_and_a_wheel(self):
        repository, venv = self.folder / "covey.git", self.folder / "venv"
        shutil.copytree(ROOT / "sdk/python", repository / "sdk/python")
        git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for words in ["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "The package"]:
            call(*git, *words)
        call(sys.executable, "-m", "venv", venv, env=self.clean)
        url = f"git+file://{repository}#subdirectory=sdk/python"
        call(venv / "bin/pip", "wheel", "--wheel-dir", self.folder, url, env=self.clean)
        [wheel] = self.folder.glob("*.whl")
        self.assertEqual(wheel.name.split("-")[1], covey("--version").stdout.split()[1])
        call(venv / "bin/pip", "install", "--no-index", wheel, env=self.clean)
        self.assertTrue(list(venv.rglob("covey/py.typed")))
        project = shutil.copytree(ROOT / "examples/python", self.folder / "project")
        self.clean["PATH"] = f"{venv}/bin:{self.clean['PATH']}"
        self.check_runs_everywhere(COVEY, project / "scenario.yaml")

    def test_an_agent_on_pyzmq_alone_trades_messages_with_built_in_ones(self):
        faults = [{"kind": "delay", "steps": 1, "jitter": 1, "agents": "1..4", "one_way": True}]
        faults.append({"kind": "crash", "agents": [5], "from": 10, "until": 13})
        scenario = changes(faults=faults, radio__range=1.5)
        world = self.start(
            COVEY,
            "world",
            "paper",
            "--listen",
            "127.0.0.1:*",
            "--json",
            "--trace",
            self.trace,
            *scenario,
        )
        address = await_line(world, "agents on ")
        self.start(COVEY, "agent", "--world", address, "--count", 4, "--first", 1)
        # The example takes any free agent, so it must come last.
        probe = ["agent", "--world", address, "--count", 9]
        eventually(lambda: "only for agent 5" in covey(*probe, status=2).stderr)
        call(sys.executable, ROOT / "examples/wire_agent.py", address)
        run = self.finish(world)
        self.assertEqual(run["outcome"], "consensus")
        self.assertBalanced(run)
        agents = [agent for step in steps(self.trace) for agent in step["agents"]]
        self.assertEqual({a["id"] for a in agents if 5 in a["heard"]}, {1, 2, 3, 4})
        self.assertEqual({s for a in agents if a["id"] == 5 for s in a["heard"]}, {1, 2, 3, 4})

    def test_the_tutorial_does_what_it_says(self):
        self.clean["PATH"] = f"{COVEY.parent}:{self.clean['PATH']}"
        follow_tutorial(self, "tutorial.md", self.clean)


if __name__ == "__main__":
    unittest.main()
