"""Stock programs behind `radio.enforce: kernel`."""

import os
import re
import textwrap

from docker_harness import DockerCase, container_of, docker, main, owned_by
from harness import ENDLESS, ROOT, call, changes, covey, eventually, result, steps

TOOLS = """
    ask() { echo "$1" | socat -t 0.05 - UDP:127.0.0.1:7470; }
    now() { ask '{}' | grep -oP '"number":\\K[0-9]+' || echo 0; }
    finish() { until ask '{"state": [1]}' | grep -q step; do :; done; }
"""


def robot(script, start):
    command = ["sh", "-c", textwrap.dedent(TOOLS + script)]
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

    def test_only_the_sidecar_may_change_rules_and_a_crash_kills_only_the_program(self):
        robots = [robot("echo started; exec sleep 1000", [0, 0])] * 2
        swarm = self.swarm(*self.scenario(robots, {}), *ENDLESS)
        swarm.await_steps(2)
        added = docker("inspect", "--format", "{{.HostConfig.CapAdd}}", *owned_by(swarm.process))
        self.assertEqual(["NET_ADMIN" in caps for caps in added], [True, True, False, False])
        if os.geteuid() == 0:  # Only root may list the host's rules.
            self.assertNotIn("covey", call("nft", "list", "tables").stdout)
        swarm.fault("add", "crash", "agents=2")
        eventually(lambda: len(owned_by(swarm.process)) == 3)
        swarm.fault("heal", "crash")
        container_of(swarm.process, "program-2.2")
        self.assertIn(
            "cannot apply", covey(*swarm.control, "add", "delay", "steps=1", status=2).stderr
        )
        swarm.interrupt()
        self.assertEqual(self.log(2), "started\nstarted\n")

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


if __name__ == "__main__":
    main()
