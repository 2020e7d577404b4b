"""The containers backend and Compose, on a real engine and the real Dockerfile's image."""

import json
import os
import re
import shutil

from docker_harness import (
    MISCOUNT,
    ComposeCase,
    DockerCase,
    container_of,
    docker,
    main,
    owned_by,
    things,
)
from harness import CONSENSUS, COVEY, ENDLESS, ROOT, call, changes, covey, eventually, result, steps

CONTAINERS = ["--backend", "containers"]
AWKWARD = "a \"b\" $HOME ${X:-y} $$ 'c'\n\\d: #é {{.}}"


class Backend(DockerCase):
    def test_50_agents_with_loss_and_a_partition_and_a_crash_give_the_direct_run(self):
        faults = [
            {"kind": "loss", "p": 0.2},
            {"kind": "partition", "groups": ["1..25"], "from": 5, "until": 60},
            {"kind": "crash", "agents": [7], "from": 10, "until": 30},
        ]
        scenario = changes(
            world__size=12,
            agents={"count": 50, "controller": "gossip"},
            radio__range=1,
            faults=faults,
        )
        run, direct = (
            result("run", "paper", *scenario, "--backend", b) for b in ("containers", "direct")
        )
        for key in "outcome", "digest", "messages", "faults":
            self.assertEqual(run[key], direct[key])
        self.assertEqual((run["outcome"], run["warnings"]), ("consensus", []))

    def test_a_movement_file_path_loss_and_a_shared_channel_give_the_direct_run(self):
        inputs = ROOT / "tests/fuzz/inputs"
        walk = {"file": str(inputs / "movement/walk.ns_movements")}
        keys = changes(max_steps=60, goal__kind="none", agents__0__mobility=walk)
        run, direct = (
            result("run", inputs / "scenario/radio.yaml", *keys, "--backend", backend)
            for backend in ("containers", "direct")
        )
        self.assertEqual((run["digest"], run["messages"]), (direct["digest"], direct["messages"]))

    def test_a_python_controller_runs_in_an_image_that_knows_nothing_of_covey(self):
        project = self.folder / 'a, "b": c'
        covey("init", project)
        group = {"count": 2, "image": "covey-udp", "controller": {"exec": ["python3", "agent.py"]}}
        scenario = ["run", project / "scenario.yaml", *changes(agents=[group, {"count": 3}])]
        self.assertEqual(result(*scenario, *CONTAINERS)["digest"], result(*scenario)["digest"])
        group["controller"] = {"python": "agent.py:Consensus"}
        as_class = ["run", project / "scenario.yaml", *changes(agents=[group, {"count": 3}])]
        self.assertEqual(result(*as_class, *CONTAINERS)["digest"], result(*scenario)["digest"])

        # A program that is only in the image starts in the image's own folder.
        group["controller"] = {"exec": ["sh", "-c", "pwd >&2; echo $COVEY_KEY >&2; exit 9"]}
        broken = covey(
            "run",
            "paper",
            *changes(agents=group),
            *CONTAINERS,
            "--logs",
            self.folder / "logs",
            status=3,
        )
        self.assertIn("exited with status 9", broken.stderr)
        self.assertIn("/app\n\n", [log.read_text() for log in (self.folder / "logs").iterdir()])

    def test_a_failure_that_a_hunt_found_repeats_with_the_users_own_program(self):
        bugs, found, image = COVEY.parent / "covey-bugs", self.folder / "f.yaml", "covey-bugs-test"
        hunt = call(
            bugs, "hunt", ROOT / "examples/bugs/promise.yaml", "--out", found, "--json", status=1
        )
        call(ROOT / "docker/bundle", bugs, self.folder / "bundle")
        self.write("Dockerfile", "FROM covey\nCOPY bundle /opt/covey\n")
        docker("build", "--tag", image, self.folder)
        self.addCleanup(docker, "rmi", image)
        run = json.loads(
            call(bugs, "run", found, *CONTAINERS, "--image", image, "--json", status=1).stdout
        )
        self.assertEqual(run["violation"]["expectation"], "stays_settled")
        self.assertEqual(run["digest"], json.loads(hunt.stdout)["failure"]["digest"])

    def test_a_crash_kills_the_container_and_two_runs_go_side_by_side_and_ctrl_c_leaves_nothing(
        self,
    ):
        swarm, other = (
            self.swarm("run", "paper", *ENDLESS, *CONTAINERS, "--pace", "10ms", trace=t)
            for t in (self.trace, None)
        )
        swarm.await_steps(3)
        self.assertEqual(len(owned_by(swarm.process)), 5)
        settings = docker(
            "inspect",
            "--format",
            "{{.Config.User}} {{.HostConfig.CapDrop}}",
            *owned_by(swarm.process),
        )
        self.assertEqual(set(settings), {"10001:10001", "[ALL]"})
        swarm.fault("add", "crash", "agents=2")
        eventually(lambda: len(owned_by(swarm.process)) == 4)
        swarm.fault("heal", "crash")
        container_of(swarm.process, "agent-2.2")
        swarm.await_steps(3)
        self.assertEqual(swarm.interrupt()["digest"], result("replay", self.trace)["digest"])
        other.await_steps(3)
        other.interrupt()

    def test_ctrl_c_during_the_start_leaves_nothing(self):
        swarm = self.swarm("run", "paper", *changes(agents__count=40), *CONTAINERS)
        container_of(swarm.process, "agent-1")
        self.assertEqual(swarm.interrupt()["steps"], 0)

    def lose_agent_3(self, swarm, how):
        swarm.await_steps(3)
        name = container_of(swarm.process, "agent-3")
        docker(*(["kill"] if how == "kill" else ["network", "disconnect", name[:14]]), name)
        return f"the worker of agent 3 (container {name})"

    def test_a_killed_or_cut_off_container_ends_a_lock_step_run(self):
        for how in "kill", "cut":
            swarm = self.swarm(
                "run",
                "paper",
                *ENDLESS,
                *CONTAINERS,
                "--timeout",
                "3s",
                "--join-timeout",
                "2m",
                trace=self.trace,
            )
            name = self.lose_agent_3(swarm, how)
            run = self.finish(swarm.process, 3)
            self.assertIn(name, run["reason"])
            self.assertEqual(len(steps(self.trace)), run["steps"] + 1)

    def test_a_real_time_run_goes_on_without_a_killed_or_cut_off_container(self):
        scenario = changes(clock={"realtime": "20ms"}, faults=[{"kind": "sensor_miss", "p": 1}])
        for how in "kill", "cut":
            swarm = self.swarm(
                "run", "paper", *scenario, *CONTAINERS, "--timeout", "3s", "--join-timeout", "2m"
            )
            name = self.lose_agent_3(swarm, how)
            swarm.fault("heal", "all")
            run = self.finish(swarm.process)
            self.assertEqual(run["outcome"], "consensus")
            self.assertIn(name, run["warnings"][0])

    def test_clean_removes_what_a_sigkill_left_and_nothing_else(self):
        [bystander] = docker("create", "--name", f"covey-bystander-{os.getpid()}", "covey")
        self.addCleanup(docker, "rm", bystander)
        killed, alive = (
            self.swarm("run", "paper", *ENDLESS, *CONTAINERS, "--pace", "10ms") for _ in range(2)
        )
        killed.await_steps(3)
        run = container_of(killed.process, "agent-1")[:14]
        killed.process.kill()
        killed.process.wait()
        self.assertEqual(len(things(f"label=covey.run={run}")), 8)
        cleaned = result("clean")
        self.assertIn(run, cleaned["removed"])
        self.assertEqual(len(things(f"label=covey.run={run}")), run in cleaned["stuck_networks"])
        alive.await_steps(3)
        alive.interrupt()

    def test_an_empty_network_that_the_engine_will_not_remove_is_only_warned_of(self):
        self.write(
            "docker",
            f"""\
            #!/bin/sh
            [ "$1 $2" != "network rm" ] || {{ echo "network $3 {MISCOUNT}" >&2; exit 1; }}
            exec {shutil.which("docker")} "$@"
            """,
        ).chmod(0o755)
        miscounting = {**os.environ, "PATH": f"{self.folder}:{os.environ['PATH']}"}
        done = covey("run", "paper", *changes(agents__count=1), *CONTAINERS, env=miscounting)
        [run] = re.findall(r"empty network (\S+) to be in use", done.stderr)
        self.assertEqual(len(things(f"label=covey.run={run}")), 1)
        self.assertIn(run, result("clean", env=miscounting)["stuck_networks"])
        self.assertIn(run, result("clean")["removed"])

    def test_no_engine_and_no_image_say_what_to_do(self):
        run = ["run", "paper", *CONTAINERS]
        nowhere = {**os.environ, "DOCKER_HOST": f"unix://{self.folder}/none.sock"}
        self.assertIn("no Docker engine answers", covey(*run, env=nowhere, status=3).stderr)
        self.assertIn(
            "install Docker", covey(*run, env={"PATH": str(self.folder)}, status=3).stderr
        )
        plain = changes(agents__image="covey-udp")
        self.assertIn("as its entrypoint", covey(*run, *plain, status=2).stderr)
        imageless = changes(agents={"count": 1, "controller": {"exec": ["python3"]}})
        self.assertIn("give its group an `image`", covey(*run, *imageless, status=3).stderr)
        self.assertIn("./dev image", covey(*run, "--image", "covey-none", status=3).stderr)
        self.assertIn(
            "docker pull covey-none",
            covey(*run, *changes(agents__image="covey-none"), status=3).stderr,
        )
        self.assertIn(
            "Docker image", covey(*run, *changes(agents__image="--privileged"), status=2).stderr
        )


class Compose(ComposeCase):
    def digest(self):
        return result("replay", self.folder / "out/run.mcap", "--allow-exec")["digest"]

    def test_the_root_file_runs_the_paper_with_5_agents_and_with_7_started_first(self):
        shutil.copy(ROOT / "docker-compose.yml", self.folder)
        self.assertIn("consensus after", self.compose("up", "--no-build"))
        self.assertEqual(self.digest(), result("run", "paper", "--backend", "direct")["digest"])
        self.assertNotEqual((self.folder / "out/run.mcap").stat().st_uid, 0)
        self.compose("up", "--no-build", "--no-deps", "--detach", "agent", COVEY_AGENTS="7")
        self.compose("up", "--no-build", "world", COVEY_AGENTS="7")
        self.assertEqual(self.digest(), result("run", "paper", *changes(agents__count=7))["digest"])

    def test_a_printed_file_carries_the_map_and_the_programs_and_any_text(self):
        shutil.copy(CONSENSUS, self.folder)
        shutil.copy(ROOT / "sdk/python/covey/__init__.py", self.folder / "covey.py")
        self.write("room.map", "height 2\nwidth 3\nmap\n.@.\n...\n")
        checked = [
            "sh",
            "-c",
            'test "$1" = "$(cat expected)" && exec python3 "$0"',
            "agent.py",
            AWKWARD,
        ]
        (self.folder / "expected").write_text(AWKWARD)
        groups = [{"count": 2}, {"count": 2, "image": "covey-udp", "controller": {"exec": checked}}]
        scenario = {
            "name": AWKWARD,
            "world": {"map": "room.map"},
            "features": [{"nodes": [1]}],
            "agents": groups,
        }
        file = self.write("s.json", json.dumps(scenario))
        (self.folder / "docker-compose.yml").write_text(covey("compose", file, "--seed", 5).stdout)
        output = self.compose("up")
        self.assertNotIn("not reproducible", output)
        self.assertEqual(self.digest(), result("run", file, "--seed", 5)["digest"])
        self.assertIn(
            AWKWARD, call(COVEY, "replay", self.folder / "out/run.mcap", "--allow-exec").stdout
        )


if __name__ == "__main__":
    main()
