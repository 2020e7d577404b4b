"""Runs that are large, or long for nothing."""

import resource
import unittest

from harness import Case, changes, covey, result

GIBIBYTE = 1 << 30


def limited(size):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (size, size))}


class Growth(Case):
    def test_a_crowd_whose_turns_are_sent_in_parts_gives_the_direct_run(self):
        crowd = changes(agents__count=600, radio__range=10, max_steps=2, goal__kind="none")
        runs = [result("run", "paper", *crowd, "--backend", b) for b in ("direct", "actors")]
        self.assertEqual(runs[0]["messages"]["delivered"], 600 * 599 * 2)
        self.assertEqual(runs[0]["digest"], runs[1]["digest"])

    def test_a_start_that_is_too_crowded_is_refused_before_any_agent_starts(self):
        for command in "check", "run":
            words = [command, "paper", *changes(agents__count=1_000_000)]
            done = covey(*words, status=2, **limited(GIBIBYTE))
            self.assertIn("step 0 would send more than 5000000 messages", done.stderr)
        covey("check", "paper", *changes(agents__count=1_000_000, max_steps=0))

    def test_running_out_of_memory_gets_a_sentence(self):
        # It needs about 2 GiB, and then ends.
        held = changes(agents__count=300, radio__range=10, max_steps=400, goal__kind="none")
        held += changes(faults=[{"kind": "delay", "steps": 1000}])
        for words in ["run", "--backend", "direct"], ["run"], ["sweep", "--runs", 1]:
            done = covey(*words, "paper", *held, status=3, **limited(GIBIBYTE))
            self.assertIn("there is not enough memory", done.stderr)
            self.assertNotIn("bad_alloc", done.stderr)

    def test_a_run_with_nobody_left_says_so_and_keeps_its_result(self):
        crash = changes(faults=[{"kind": "crash", "from": 3}])
        for backend in "direct", "actors", "processes":
            done = covey("run", "paper", *crash, "--backend", backend, status=1)
            self.assertIn("note: every agent is down for good", done.stderr)
            self.assertIn("cfe51debf4961120", done.stdout)  # The first release's digest.

    def test_a_live_heal_still_brings_everyone_back(self):
        swarm = self.swarm("run", "paper", *changes(faults=[{"kind": "crash"}], max_steps=10**9))
        swarm.await_steps(5)
        swarm.fault("heal", "all")
        self.assertEqual(self.finish(swarm.process)["outcome"], "consensus")


if __name__ == "__main__":
    unittest.main()
