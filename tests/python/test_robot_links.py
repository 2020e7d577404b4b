"""The link faults, as ordinary tools see them from inside robots."""

import collections
import json
import re
import statistics
import unittest

from harness import COVEY, Swarm, call, covey, eventually, steps
from robot_harness import IDLE, VIRTUAL_TIME, RobotCase, python, shell


def from_first(kind, **keys):
    return {"kind": kind, "agents": [1], "one_way": True, **keys}


class Links(RobotCase):
    def ping(self, count, *faults, options="-i 0.002", words=(), **keys):
        """The run, and the sequence number and round trip of each reply."""
        pinger = shell(f"ping -n -c {count} {options} -W 1 agent-2 && sleep 0.3")
        run = self.run_robots(pinger, IDLE, faults=faults, words=words, **keys)
        replies = re.findall(r"icmp_seq=(\d+) ttl=64 time=([\d.]+) ms", self.log())
        return run, [(int(number), float(ms)) for number, ms in replies]

    def test_loss_and_duplicates_are_as_configured_and_as_counted(self):
        run, replies = self.ping(1000, from_first("loss", p=0.3))
        self.assertAlmostEqual(len(replies), 700, delta=5 * 14.5)  # Five standard deviations.
        self.assertEqual(run["messages"]["dropped_by"], {"loss": 1000 - len(replies)})
        run, replies = self.ping(1000, from_first("duplicate", p=0.2), options="-6 -i 0.002")
        self.assertAlmostEqual(len(replies), 1200, delta=5 * 12.7)
        # It stops at the 1,000th reply or so, duplicates or not.
        self.assertAlmostEqual(run["messages"]["duplicated"], len(replies) - 1000, delta=1)

    def test_a_round_trip_takes_twice_the_latency_and_the_delay(self):
        delay = from_first("delay", time="30ms", jitter="5ms")
        for words in (), ("--backend", "processes"):
            _, replies = self.ping(
                200, delay, options="-i 0.01", radio={"latency": "2ms"}, words=words
            )
            # A busy machine only adds to a time, so the low quantiles are the ones to trust.
            times = sorted(ms for _, ms in replies)
            self.assertGreaterEqual(times[0], 28.9)
            self.assertLess(times[0], 32)
            self.assertGreater(times[-1], 38)

    def test_only_reordering_lets_frames_overtake(self):
        _, replies = self.ping(300, from_first("delay", time="20ms"))
        self.assertEqual([number for number, _ in replies], list(range(1, 301)))
        run, replies = self.ping(400, from_first("reorder", p=0.25, time="400ms"))
        hits = run["faults"][0]["hits"]
        self.assertAlmostEqual(hits, 100, delta=5 * 8.7)
        numbers = [number for number, _ in replies]
        overtaken = sum(n < max(numbers[: i + 1]) for i, n in enumerate(numbers))
        self.assertTrue(0.7 * hits < overtaken <= hits, (overtaken, hits))

    def test_a_bandwidth_fault_holds_iperf_to_its_rate(self):
        server = shell("iperf3 --server --one-off --json")
        client = shell("until iperf3 -c agent-2 -u -b 6M -l 1400 -t 3; do sleep 0.1; done")
        self.run_robots(client, server, faults=[from_first("bandwidth", rate="2Mbit")])
        [_, second, *_] = json.loads(self.log(2))["intervals"]
        self.assertAlmostEqual(second["sum"]["bits_per_second"], 2e6 * 1400 / 1442, delta=1e5)

    def test_bursts_lose_runs_of_frames_and_corruption_fails_checksums(self):
        burst = from_first("burst_loss", p=0.1, length="50ms")
        _, replies = self.ping(600, burst, clock=dict.fromkeys(self.clock, "10ms"))
        gaps = [b - a - 1 for (a, _), (b, _) in zip(replies, replies[1:], strict=False)]
        self.assertGreater(statistics.mean(gap for gap in gaps if gap), 2.5)
        run, replies = self.ping(200, from_first("corrupt", p=0.5))
        self.assertEqual(run["messages"]["dropped"], 0)
        # A flipped bit in the source's MAC address does no harm.
        self.assertAlmostEqual(len(replies), 200 - 0.94 * run["faults"][0]["hits"], delta=13)

    def test_a_window_given_in_times_is_exact_for_frames(self):
        cut = from_first("loss", p=1, **{"from": "1.23s", "until": "1.57s"})
        self.ping(250, cut, options="-i 0.01", words=("--trace", self.trace))
        lines = map(json.loads, covey("export", self.trace, "--messages").stdout.splitlines())
        sent = [(m["time"], m["fate"] == "loss") for m in lines if m["from"] == 1]
        self.assertIn(True, dict(sent).values())
        self.assertEqual(sent, [(time, 1.23 <= time < 1.57) for time, _ in sent])

    def test_broadcast_and_multicast_reach_the_robots_in_range_and_no_controller(self):
        listener = """
            import socket, struct
            s = socket.socket(socket.AF_INET6, socket.SOCK_DGRAM)
            s.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP,
                         socket.inet_aton("239.1.1.1") + bytes(4))
            s.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP,
                         socket.inet_pton(socket.AF_INET6, "ff05::7") + bytes(4))
            s.bind(("", 9000))
            while True:
                print(s.recv(99).decode())
        """
        sender = """
            import socket, time
            while True:
                for group in "255.255.255.255", "198.19.255.255", "239.1.1.1", "ff05::7", "ff02::1":
                    s = socket.socket(socket.AF_INET6 if ":" in group else socket.AF_INET, 2)
                    s.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
                    s.sendto(group.encode(), (group, 9000))
                time.sleep(0.05)
        """
        places = [{"start": [x, 0], "mobility": "still"} for x in (0, 1, 2, 0)]
        groups = "255.255.255.255", "198.19.255.255", "239.1.1.1", "ff05::7", "ff02::1"
        self.run_robots(
            python(sender, **places[0]),
            python(listener, **places[1]),
            python(listener, **places[2]),
            {"count": 2, "controller": "gossip", **places[3]},
            world={"width": 3, "height": 1},
            features=[{"nodes": [1]}],
            radio={"range": 1},
            goal={"kind": "checks"},
            expect={
                "all_print": [{"pattern": group, "agents": [2], "from": 10} for group in groups]
            },
            words=("--trace", self.trace),
        )
        self.assertEqual(self.log(3), "")
        heard = {(h, a["id"]) for s in steps(self.trace) for a in s["agents"] for h in a["heard"]}
        self.assertEqual(heard, {(1, 2), (4, 5), (5, 4)})

    def test_tshark_counts_in_the_capture_what_the_account_does(self):
        capture = self.folder / "run.pcapng"
        faults = from_first("loss", p=0.3), from_first("duplicate", p=0.2)
        run, replies = self.ping(300, *faults, words=("--pcap", capture))
        fields = "frame.interface_name", "frame.packet_flags_direction", "icmp.type"
        options = [word for field in fields for word in ("-e", field)]
        rows = call("tshark", "-r", capture, "-T", "fields", *options).stdout.splitlines()
        counts = collections.Counter(
            (name, ("in", "out")[int(way, 0) - 1], kind) for name, way, kind in map(str.split, rows)
        )
        account = run["messages"]
        requests = 300 - account["dropped"] + account["duplicated"]
        self.assertEqual(
            counts,
            {
                ("agent-1", "out", "8"): 300,
                ("agent-2", "in", "8"): requests,
                ("agent-2", "out", "0"): requests,
                ("agent-1", "in", "0"): requests,
            },
        )
        self.assertEqual((account["sent"], account["delivered"]), (300 + requests, 2 * requests))
        self.assertAlmostEqual(len(replies), requests, delta=1)

    def test_a_live_fault_cuts_a_link_until_it_is_healed(self):
        watcher = """
            while ping -q -c 1 -W 0.2 agent-2 >/dev/null; do echo up; sleep 0.1; done
            until ping -q -c 1 -W 0.2 agent-2 >/dev/null; do echo down; done
        """
        file = self.scenario(shell(watcher), IDLE)
        swarm = Swarm(self, ["run", file, "--logs", self.folder / "logs"])
        eventually(lambda: "up" in self.log())
        swarm.fault("add", "partition", "groups=[[1], [2]]")
        eventually(lambda: "down" in self.log())
        swarm.fault("heal", "all")
        self.assertGreater(self.finish(swarm.process)["messages"]["dropped_by"]["partition"], 0)

    def test_workers_started_by_hand_take_the_programs_from_their_own_file(self):
        file = self.scenario(shell("ping -c 1 agent-2"), IDLE, expect={"programs_succeed": True})
        for words, status in ([], 3), (["--scenario", file], 0):
            world = self.start(COVEY, "world", file, "--listen", "127.0.0.1:*", "--json")
            address = world.stderr.readline().split()[-1]
            covey("agent", "--world", address, "--count", 2, *words, status=status)
            run = self.finish(world, status)
            self.assertEqual("--scenario FILE" in run.get("reason", ""), status == 3)
        self.assertEqual(run["messages"]["sent"], 2)


class InVirtualTime(Links):
    clock = VIRTUAL_TIME


if __name__ == "__main__":
    unittest.main()
