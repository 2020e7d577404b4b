"""Unmodified programs in virtual time: their clocks, TCP, the commands, and what Covey admits."""

import csv
import json
import os
import re
import unittest

from harness import Swarm, call, covey, eventually, processes_with, result
from robot_harness import IDLE, VIRTUAL_TIME, RobotCase, python, shell

PINGER = {"count": 1, "command": ["ping", "-c", "20", "-i", "0.1", "agent-2"]}


class VirtualCase(RobotCase):
    clock = VIRTUAL_TIME


class Clocks(VirtualCase):
    def test_it_is_the_default_and_an_hours_sleep_moves_the_date_by_an_hour(self):
        script = "date -u +%FT%T; sleep 3600; date -u +%FT%T"
        self.run_file(self.write("s.json", json.dumps({"agents": shell(script)})))
        self.assertEqual(self.log(), "2025-01-01T00:00:00\n2025-01-01T01:00:00\n")

    def test_ping_reports_twice_the_latency_and_the_delay(self):
        delay = {"kind": "delay", "time": "3.3ms", "agents": [1], "one_way": True}
        self.run_robots(PINGER, IDLE, radio={"latency": "2ms"}, faults=[delay])
        times = re.findall(r"time=([\d.]+) ms", self.log())
        self.assertEqual([round(float(ms), 1) for ms in times], [7.3] * 20)

    def test_clock_skew_moves_the_date_and_hurries_the_timers_of_one_robot(self):
        skew = {"kind": "clock_skew", "agents": [2], "offset": "2s", "drift": 0.25}
        sleeper = shell("date +%s; sleep 10; date +%s", count=2)
        run = self.run_robots(sleeper, faults=[skew])
        seconds = [[int(n) % 100 for n in self.log(agent).split()] for agent in (1, 2)]
        self.assertEqual(seconds, [[0, 10], [2, 12]])
        self.assertEqual([(e["agent"], round(e["time"])) for e in run["exits"]], [(2, 8), (1, 10)])
        [warning] = self.run_robots(IDLE, faults=[{"kind": "clock_skew"}])["warnings"]
        self.assertIn("its settings change nothing", warning)
        file = self.scenario(sleeper, faults=[skew], clock={"realtime": "100ms"})
        self.assertIn("in virtual time", covey("run", file, status=2).stderr)

    def test_a_stall_holds_threads_back_only_in_its_window_and_for_no_longer_than_its_time(self):
        ticker = python(
            """
            import time
            for _ in range(60):
                start = time.monotonic()
                time.sleep(0.05)
                print(start - 1000, time.monotonic() - start - 0.05)
            """,
            count=2,
        )
        stall = {"kind": "stall", "time": "5ms", "share": 0.5, "agents": [2]}
        faults = [stall | {"from": "1s", "until": "2s"}]

        def late(agent):
            rows = [list(map(float, line.split())) for line in self.log(agent).splitlines()]
            return {start: extra for start, extra in rows if extra > 1e-4}

        self.assertRepeats(self.scenario(ticker, faults=faults))
        first = late(2)
        self.assertEqual(late(1), {})
        self.assertGreater(len(first), 3)
        self.assertTrue(all(0.9 < start < 2 and first[start] < 0.011 for start in first), first)
        self.run_robots(ticker, faults=[faults[0] | {"draw": 1}])
        self.assertNotEqual(late(2), first)
        file = self.scenario(ticker, faults=faults, clock={"realtime": "100ms"})
        self.assertIn("in virtual time", covey("run", file, status=2).stderr)

    def test_the_seed_orders_the_threads(self):
        race = """
            import os, threading
            def write(letter):
                for _ in range(20):
                    os.write(1, letter)
            for letter in b"a", b"b", b"c":
                threading.Thread(target=write, args=(letter,)).start()
        """
        orders = set()
        for seed in range(1, 6):
            self.run_robots(python(race), seed=seed)
            self.assertEqual(sorted(self.log().strip()), sorted("abc" * 20))
            orders.add(self.log())
        self.assertGreater(len(orders), 1)


class Tcp(VirtualCase):
    def test_a_stream_arrives_whole_through_loss_duplicates_reordering_and_a_partition(self):
        for version in 4, 6:
            server = shell(f"socat -u TCP{version}-LISTEN:9 - | md5sum")
            client = shell(f"""
                seq 100000 | md5sum; sleep 1; seq 100000 | socat -u - TCP{version}:agent-1:9
            """)
            faults = [
                {"kind": "duplicate", "p": 0.05},
                {"kind": "reorder", "p": 0.05, "time": "10ms"},
                {"kind": "partition", "groups": [[1], [2]], "from": "1.5s", "until": "9s"},
            ]
            self.assertRepeats(self.scenario(server, client, radio={"loss": 0.1}, faults=faults))
            self.assertEqual(self.log(1), self.log(2))

    @unittest.skipIf(os.geteuid() != 0, "only root can watch another network namespace")
    def test_an_open_connection_does_not_keep_its_namespace_after_the_run(self):
        mark = f"100.{os.getpid()}"
        client = f"""
            import os, socket, time
            time.sleep(1)
            stream = socket.create_connection(("agent-2", 7))
            stream.set_inheritable(True)
            os.execvp("sleep", ["sleep", "{mark}"])
        """
        server = shell("socat -u TCP-LISTEN:7 -")
        swarm = self.swarm(
            "run", self.scenario(python(client), server, duration="90s"), "--pace", "100ms"
        )
        [robot] = eventually(lambda: processes_with(mark))
        # A namespace has an id in another for as long as it lives. The id does not hold it.
        watch = f"""mount -t tmpfs tmpfs /run; ip netns attach it {robot}; ip netns set it 7
            ip netns delete it; ip netns list-id; while ip netns list-id | grep -q .; do :; done"""
        watcher = self.start("unshare", "-mn", "sh", "-ec", watch)
        self.assertIn("nsid 7", watcher.stdout.readline())
        swarm.interrupt()
        eventually(lambda: watcher.poll() == 0)

    def test_a_connection_to_a_robot_that_is_down_times_out_as_on_linux(self):
        script = """
            import socket, time
            start = time.monotonic()
            print(socket.socket().connect_ex(("agent-2", 9)), round(time.monotonic() - start))
        """
        self.run_robots(
            python(script), IDLE, faults=[{"kind": "crash", "agents": [2]}], duration="3min"
        )
        self.assertEqual(self.log(), "110 127\n")


class Commands(VirtualCase):
    def test_a_trace_with_a_live_fault_replays(self):
        pinger = {"count": 1, "command": ["ping", "-q", "-i", "0.05", "agent-2"]}
        file = self.scenario(pinger, IDLE, duration="100h")
        swarm = Swarm(self, ["run", file, "--trace", self.trace])
        swarm.fault("add", "{kind: loss, p: 0.5}")
        eventually(lambda: swarm.fault("list")["faults"][0]["hits"] > 0)
        run = swarm.interrupt()
        self.assertIn("ping -q", covey("replay", self.trace, status=2).stderr)
        self.assertIn(run["digest"], covey("replay", self.trace, "--allow-exec").stdout)

    def test_a_sweep_gives_the_runs_that_run_does(self):
        file = self.scenario(PINGER, IDLE, radio={"loss": 0.3})
        covey("sweep", file, "--runs", 3, "--csv", self.folder / "runs.csv")
        with open(self.folder / "runs.csv") as table:
            rows = list(csv.DictReader(table))
        self.assertEqual(len(rows), 3)
        for row in rows:
            run = self.run_file(file, "--seed", row["seed"])
            self.assertEqual(int(row["dropped"]), run["messages"]["dropped"])

    def test_controllers_crashes_and_pauses_share_a_run_that_repeats(self):
        faults = [
            {"kind": "crash", "agents": [1], "from": "0.5s", "until": "1s"},
            {"kind": "pause", "agents": [1], "from": "1.5s", "until": "2s"},
        ]
        gossips = {"count": 2, "controller": "gossip"}
        self.assertRepeats(
            self.scenario(PINGER, IDLE, gossips, faults=faults, duration="5s", radio={"loss": 0.2})
        )
        self.assertEqual(self.log().count("PING"), 2)


class Honesty(VirtualCase):
    def test_a_call_that_cannot_repeat_is_named(self):
        for script, cause in {
            "import signal; signal.setitimer(signal.ITIMER_PROF, 99)": "called setitimer",
            "open('/proc/interrupts').read()": "read /proc/interrupts",
            "open('/proc/net/arp').read()": "net/arp",
            "open('/proc/net/dev').read()": "net/dev",
            "import os; os.system('ip neighbour')": "neighbours",
        }.items():
            run = self.run_robots(python(script))
            self.assertFalse(run["reproducible"], script)
            self.assertIn(cause, run["why_not_reproducible"])

    def test_verify_shows_the_first_line_and_call_that_differs(self):
        self.write("chance.c", CHANCE)
        call("cc", "-mrdrnd", "-o", self.folder / "chance", self.folder / "chance.c")
        file = self.scenario({"count": 1, "command": ["./chance"]})
        error = covey("run", file, "--verify", status=1).stderr
        self.assertRegex(error, r"a line differs\n.*printed drew \d+\n.*printed drew \d+")
        self.assertRegex(error, r'first call that differs\n.*write\(1, "same\\ndrew \d+')

    def test_verify_checks_controllers_too(self):
        self.assertTrue(result("run", "paper", "--verify")["verified"])
        script = """
            import json, os, sys
            for line in sys.stdin:
                print(json.dumps({"report": {"n": os.getpid()}}), flush=True)
        """
        agents = {"count": 1, "controller": {"exec": python(script)["command"]}}
        run = result(
            "run", self.scenario(agents, max_steps=2, goal={"kind": "none"}), "--verify", status=1
        )
        self.assertFalse(run["verified"])

    def test_a_thread_that_spins_is_named(self):
        file = self.scenario(shell("n=0; while [ $n -lt 50000000 ]; do n=$((n + 1)); done"))
        error = covey("run", file, "--timeout", "0.5s", status=3).stderr
        self.assertRegex(error, r"agent 1.* has a thread that spins: .*sh")


CHANCE = """
    #include <immintrin.h>
    #include <stdio.h>
    int main(void) {
      unsigned long long number;
      _rdrand64_step(&number);
      printf("same\\ndrew %llu\\n", number);
    }
"""

if __name__ == "__main__":
    unittest.main()
