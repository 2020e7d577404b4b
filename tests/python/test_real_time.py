"""Runs without a barrier. No test here depends on a deadline being met."""

import os
import signal
import unittest

from harness import (
    CONSENSUS,
    COVEY,
    ENDLESS,
    Case,
    await_line,
    changes,
    covey,
    eventually,
    python,
    result,
    steps,
)

CLOCK = changes(clock={"realtime": "20ms"}, radio__range=9)


class RealTime(Case):
    def timed(self, *words):
        return self.swarm(*words, *CLOCK, trace=self.trace)

    def test_a_run_takes_its_time_and_reports_deadlines_and_latency_and_applies_faults(self):
        faults = [{"kind": "delay", "steps": 3}, {"kind": "partition", "groups": [[1]]}]
        faults.append({"kind": "crash", "agents": [2], "from": 10, "until": 20})
        for backend in "actors", "processes":
            scenario = changes(goal__kind="none", max_steps=60, faults=faults)
            run = result(
                "run", "paper", *CLOCK, *scenario, "--backend", backend, "--trace", self.trace
            )
            self.assertFalse(run["reproducible"])
            self.assertIn("real time", run["why_not_reproducible"])
            self.assertGreaterEqual(run["seconds"], 1.2)
            self.assertEqual(run["deadlines"], 5 * 60 - 10)
            self.assertGreaterEqual(run["latency_ms"]["median"], 59.5)
            self.assertEqual(run["refused_frames"], 0)
            self.assertBalanced(run)
            self.assertFalse(any(step["agents"][0]["heard"] for step in steps(self.trace)))
            self.assertTrue(any(step["agents"][2]["heard"] for step in steps(self.trace)))
        self.assertIn("cannot be repeated", covey("replay", self.trace, status=2).stderr)

    def test_a_swarm_agrees_although_one_agent_was_stopped_and_resumed(self):
        # No one can settle before the sensors are healed.
        swarm = self.timed(
            "run",
            "paper",
            "--backend",
            "processes",
            *changes(faults=[{"kind": "sensor_miss", "p": 1}], agents__state=0),
        )
        swarm.await_steps(3)
        os.kill(swarm.worker(2), signal.SIGSTOP)
        first = swarm.await_steps(3)
        swarm.fault("heal", "all")
        last = swarm.await_steps(25)
        os.kill(swarm.worker(2), signal.SIGCONT)
        run = self.finish(swarm.process)
        self.assertEqual(run["outcome"], "consensus")
        self.assertGreaterEqual(run["missed_deadlines"], 25)
        self.assertGreater(run["latency_ms"]["p99"], 20)
        self.assertBalanced(run)
        frames = [step["agents"] for step in steps(self.trace)]
        self.assertEqual(len({tuple(agents[1]["cell"]) for agents in frames[first:last]}), 1)
        self.assertGreater(len({tuple(agents[0]["cell"]) for agents in frames[first:last]}), 1)
        self.assertGreater(max(len(agents[1]["heard"]) for agents in frames[last:]), 4)

    def test_a_slow_program_holds_no_one_up(self):
        stuck = python("-c", "input(); print('{\"state\": [0]}', flush=True); open(0).read()")
        groups = [
            {"count": 1, "controller": stuck},
            {"count": 2, "controller": python(CONSENSUS)},
            {"count": 2},
        ]
        swarm = self.timed("run", "paper", *ENDLESS, *changes(agents=groups), "--timeout", "60m")
        swarm.await_steps(30)
        self.assertIn("agent 1 missed the most deadlines", swarm.interrupt()["warnings"][0])
        heard = {
            (a["id"], sender)
            for step in steps(self.trace)[10:]
            for a in step["agents"]
            for sender in a["heard"]
        }
        self.assertEqual(heard, {(a, b) for a in range(2, 6) for b in range(2, 6) if a != b})

    def test_a_dead_or_silent_worker_is_left_behind(self):
        for how, complaint in (
            (signal.SIGKILL, "killed by signal 9"),
            (signal.SIGSTOP, "did not answer within 2 s"),
        ):
            blind = changes(faults=[{"kind": "sensor_miss", "p": 1}])
            swarm = self.timed(
                "run",
                "paper",
                "--backend",
                "processes",
                *blind,
                "--timeout",
                "2s",
                "--join-timeout",
                "60s",
            )
            swarm.await_steps(3)
            os.kill(swarm.worker(4), how)
            swarm.fault("heal", "all")
            run = self.finish(swarm.process)
            self.assertEqual(run["outcome"], "consensus")
            self.assertRegex(run["warnings"][0], f"agent 4 .*{complaint}.*went on without it")
            self.assertFalse(steps(self.trace)[-1]["agents"][3]["up"])

    def test_a_crashed_agent_comes_back_as_a_new_process(self):
        swarm = self.timed("run", "paper", "--backend", "processes", *ENDLESS)
        swarm.await_steps(3)
        before = swarm.worker(2)
        swarm.fault("add", "crash", "agents=2")
        swarm.await_steps(3)
        back = swarm.fault("heal", "crash")["step"]
        eventually(
            lambda: any(2 in step["agents"][0]["heard"] for step in steps(self.trace)[back:])
        )
        self.assertNotEqual(swarm.worker(2), before)
        self.assertNotIn("without it", str(swarm.interrupt()["warnings"]))

    def test_a_run_with_no_agent_left_is_broken(self):
        swarm = self.timed("world", "paper", "--listen", "127.0.0.1:*", *ENDLESS)
        worker = self.start(
            COVEY, "agent", "--count", 5, "--world", await_line(swarm.process, "agents on ")
        )
        swarm.await_steps(3)
        worker.kill()
        self.assertIn("no agent is left", self.finish(swarm.process, 3)["reason"])

    def test_what_needs_a_barrier_is_refused(self):
        self.assertIn(
            "has no clock", covey("run", "paper", *CLOCK, "--backend", "direct", status=2).stderr
        )
        self.assertIn("--pace", covey("run", "paper", *CLOCK, "--pace", "1s", status=2).stderr)
        self.assertIn(
            "its unit", covey("run", "paper", *changes(clock={"realtime": 100}), status=2).stderr
        )


if __name__ == "__main__":
    unittest.main()
