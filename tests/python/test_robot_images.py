"""Unmodified programs from images, with and without `radio.enforce: kernel`."""

import json
import re
import shutil
import textwrap

from docker_harness import ComposeCase, DockerCase, docker, main
from harness import ENDLESS, ROOT, call, changes, covey, eventually, result, steps
from robot_harness import TOOLS, VIRTUAL_TIME, RobotCase, python, shell

FINISH = """finish() { until ask '{"state": [1]}' | grep -q step; do :; done; }\n"""


def robot(script, start):
    command = ["sh", "-c", TOOLS + FINISH + textwrap.dedent(script)]
    return {"count": 1, "image": "covey-udp", "command": command, "start": start}


class KernelRadio(DockerCase):
    def scenario(self, robots, radio, **settings):
        settings = changes(
            agents=robots,
            radio={"enforce": "kernel", **radio},
            features=[{"nodes": [1]}],
            **settings,
        )
        return ["run", "paper", "--backend", "containers", "--logs", self.folder, *settings]

    def log(self, agent):
        return (self.folder / f"agent-{agent}.log").read_text()

    def test_ping_and_socat_get_through_while_the_trace_has_contact_and_not_otherwise(self):
        client = """
            while true; do
                before=$(now)
                ping -c 1 -W 0.2 agent-2 >/dev/null && reply=yes || reply=no
                echo ping $before $reply $(now)
                before=$(now)
                reply=$(echo yes | socat -T 0.2 - TCP:agent-2:9000,connect-timeout=0.2 2>/dev/null)
                echo socat $before ${reply:-no} $(now)
            done
        """
        robots = [
            robot(client, [0, 0]),
            robot("exec socat TCP-LISTEN:9000,fork,reuseaddr PIPE", [0, 0]),
        ]
        world = {"width": 4, "height": 1}
        scenario = self.scenario(
            robots,
            {"range": 1},
            world=world,
            clock={"realtime": "300ms"},
            max_steps=60,
            goal__kind="none",
            seed=38,
        )
        covey(*scenario, "--trace", self.trace)
        contact = [
            abs(a["cell"][0] - b["cell"][0]) <= 1
            for a, b in (s["agents"] for s in steps(self.trace))
        ]
        seen = set()
        for tool, before, passed, after in re.findall(r"(\w+) (\d+) (yes|no) (\d+)", self.log(1)):
            # The two ends change their rules a moment apart.
            around = set(contact[int(before) - 1 : int(after) + 2])
            if 1 < int(before) <= int(after) < 58 and len(around) == 1:
                self.assertEqual({passed == "yes"}, around, (tool, before, after))
                seen.add((tool, passed))
        self.assertEqual(len(seen), 4, self.log(1))

    def test_loss_is_as_configured_and_broadcast_and_multicast_reach_only_peers(self):
        sender = """
            until ping -c 1 -W 0.1 agent-2 >/dev/null; do :; done
            ping -q -c 1000 -i 0.002 -W 0.5 agent-2
            for i in $(seq 30); do
                echo broadcast | socat - UDP-DATAGRAM:255.255.255.255:9001,broadcast
                echo multicast | socat - UDP-DATAGRAM:239.1.1.1:9001
            done
            ask '{"state": [1, 2]}'; finish
        """
        listener = "finish; exec socat -u UDP-RECV:9001,ip-add-membership=239.1.1.1:0.0.0.0 -"
        listener = f"echo $COVEY_ID of $COVEY_AGENTS; {listener}"
        # Walls keep all in place. Agent 3 is out of range, and agent 4 is partitioned off.
        robots = [
            robot(sender, [2, 0]),
            *(robot(listener, start) for start in ([4, 0], [6, 0], [0, 0])),
        ]
        faults = [
            {"kind": "loss", "p": 0.3, "agents": [1], "one_way": True},
            {"kind": "partition", "groups": [[4]]},
        ]
        run = result(
            *self.scenario(robots, {"range": 2}, world={"walls": [".#.#.#."]}, faults=faults)
        )
        answered = int(re.search(r"1000 packets transmitted, (\d+) received", self.log(1))[1])
        self.assertAlmostEqual(answered, 700, delta=5 * 14.5)  # Five standard deviations.
        # The lost pings, and 0.3 of the 60 datagrams.
        self.assertAlmostEqual(run["faults"][0]["hits"], 1000 - answered + 18, delta=30)
        self.assertGreater(run["messages"]["dropped_by"]["partition"], 50)
        self.assertBalanced(run)
        self.assertIn('{"error":"its state has length 2', self.log(1))
        self.assertLessEqual({"broadcast", "multicast"}, set(self.log(2).split()))
        self.assertEqual((self.log(3), self.log(4)), ("3 of 4\n", "4 of 4\n"))

    def test_a_crash_restarts_the_program_and_one_that_fails_is_left_behind(self):
        robots = [robot("echo started; exec sleep 1000", [0, 0]), robot("exit 5", [0, 0])]
        swarm = self.swarm(*self.scenario(robots, {}), *ENDLESS, trace=self.trace)
        eventually((self.folder / "agent-1.log").exists)
        swarm.fault("add", "crash", "agents=1")
        swarm.await_steps(3)
        swarm.fault("heal", "crash")
        eventually(lambda: self.log(1) == "started\nstarted\n")
        warnings = " ".join(swarm.interrupt()["warnings"])
        self.assertIn("agent 2 lost its program, which exited with status 5", warnings)
        self.assertEqual([a["up"] for a in steps(self.trace)[-1]["agents"]], [True, False])

    def test_a_program_that_cannot_start_is_named(self):
        robots = [{"count": 1, "image": "covey-udp", "command": ["no-such-program"]}]
        self.assertRegex(
            covey(*self.scenario(robots, {}), status=3).stderr, "agent 1 .*no-such-program"
        )

    def test_the_plain_udp_example_spreads_its_message(self):
        run = result(
            "run",
            ROOT / "examples/udp/scenario.yaml",
            "--backend",
            "containers",
            "--logs",
            self.folder,
        )
        self.assertEqual(run["outcome"], "consensus")
        self.assertGreater(run["steps"], 5)
        for agent in range(2, 7):
            self.assertRegex(self.log(agent), r"\Aheard 'survivor in room 4' from \S+\n\Z")


class Images(ComposeCase, RobotCase):
    def test_a_program_keeps_its_images_folder_user_entrypoint_and_writable_files(self):
        recipe = """
            FROM covey-udp
            RUN useradd --create-home --groups audio pilot && echo old > /app/note \\
             && chown pilot /app /app/note
            USER pilot
            ENV MARK=set
            ENTRYPOINT ["sh", "-c", "echo $(id -un) $(id -Gn) $PWD $HOME $MARK $0 $(cat note); echo new > note && cat note && touch $COVEY_DISK/x && ping -c 1 agent-3 > /dev/null"]
            CMD ["usual"]
        """  # noqa: E501
        self.write("Dockerfile", recipe)
        docker("build", "--tag", "covey-test-pilot", self.folder)
        self.addCleanup(docker, "rmi", "covey-test-pilot")
        usual = {"count": 1, "image": "covey-test-pilot", "command": []}
        given = {**usual, "count": 2, "command": ["robot-$(COVEY_ID)"]}
        self.run_robots(usual, given, words=("--backend", "containers", "--workers", 2))
        for agent, word in enumerate(("usual", "robot-2", "robot-3"), 1):
            expected = f"pilot pilot audio /app /home/pilot set {word} old\nnew\n"
            self.assertEqual(self.log(agent), expected)

    def test_root_in_an_image_has_only_its_own_network_and_its_limits(self):
        script = """
            sysctl() { echo 1 > /proc/sys/$1 && echo $1; }
            sysctl net/ipv4/ip_forward; ls /sys/class/net; echo key $COVEY_KEY
            test -w /proc/sys/vm/swappiness || test -w /sys/kernel || echo closed
        """
        forks = """
            import os, time
            for count in range(1, 25):
                try:
                    if os.fork() == 0:
                        time.sleep(100)
                except BlockingIOError:
                    break
            print(count)
        """
        robots = shell(script, image="covey-udp"), python(forks, image="covey-udp")
        robots[1]["limits"] = {"processes": 20}
        self.run_robots(*robots, words=("--backend", "containers"))
        self.assertEqual(self.log(1), "net/ipv4/ip_forward\neth0\nlo\nkey\nclosed\n")
        self.assertEqual(self.log(2), "20\n")

    def test_babeld_routes_in_containers(self):
        shutil.copytree(ROOT / "examples/babeld", self.folder, dirs_exist_ok=True)
        docker(
            "build",
            "--network",
            "host",
            "--build-arg",
            "BASE=covey-udp",
            "--tag",
            "covey-babeld",
            self.folder,
        )
        words = "--backend", "containers", "--workers", 2, *changes(agents__image="covey-babeld")
        run = self.run_file(self.folder / "crash.yaml", *words)
        self.assertEqual([exit["succeeded"] for exit in run["exits"]], [True] * 4)

    def test_a_static_program_gives_the_digest_of_this_machine_in_virtual_time(self):
        source = ROOT / "tests/programs/languages/ask.c"
        call("cc", "-static", "-pthread", "-o", self.folder / "ask", source)
        ring = [{"count": 1, "command": ["./ask", f"198.18.0.{peer}"]} for peer in (2, 1)]
        file = self.scenario(*ring, clock=VIRTUAL_TIME, duration="20s", radio={"loss": 0.1})
        here = self.run_file(file)["digest"], self.log(1)
        self.assertEqual(self.log(1).count("right"), 3)
        self.assertEqual(
            (self.run_file(file, "--backend", "containers")["digest"], self.log(1)), here
        )

    def test_compose_runs_programs_of_an_image_and_of_the_scenarios_folder(self):
        self.write("hello.sh", "echo hello from $(cat /etc/hostname)")
        pinger = shell("ping -6 -c 3 -i 0.1 agent-2", image="covey-udp")
        delay = {"kind": "delay", "time": "20ms"}
        file = self.scenario(pinger, {"count": 1, "command": ["sh", "hello.sh"]}, faults=[delay])
        (self.folder / "docker-compose.yml").write_text(covey("compose", file).stdout)
        self.assertIn("2 succeeded, 0 failed", self.compose("up"))
        self.assertEqual((self.folder / "out/agent-2.log").read_text(), "hello from agent-2\n")
        lines = covey("export", self.folder / "out/run.mcap", "--messages").stdout.splitlines()
        frames = list(map(json.loads, lines))
        self.assertGreaterEqual(len(frames), 4)
        self.assertGreater(min(f["arrived_time"] - f["time"] for f in frames[:4]), 0.0199)


if __name__ == "__main__":
    main()
