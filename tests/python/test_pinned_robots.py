"""Runs of programs keep their digests, and what the release stored of them still opens."""

import json
import os
import unittest

from harness import COVEY, ROOT, covey, result
from robot_harness import SPLITS, RobotCase

SAMPLES = ROOT / "tests/samples"
RELEASED_DIGEST = "c287d91b59d20890"  # Of the trace and the failure in v2.


def pinned_runs():
    """Each program and seed, with the digest of the latest revision that has changed it."""
    lines = (SAMPLES / "robot-digests.tsv").read_text().splitlines()
    rows = sorted(line.split("\t") for line in lines if not line.startswith("#"))
    latest = {(program, seed): digest for _, program, seed, digest in rows}
    return [(*run, digest) for run, digest in latest.items()]


def words_for(program, seed):
    command = json.dumps([program, "$(COVEY_ID)"])
    scenario = ROOT / "tests/programs/pinned/pinned.yaml"
    return scenario, "--seed", seed, "--set", f"agents.command={command}"


class Pinned(RobotCase):
    def setUp(self):
        super().setUp()
        os.environ["PATH"] += f":{COVEY.parent}/pinned"

    def test_each_program_has_its_digest_on_each_backend(self):
        self.assertEqual(len(pinned_runs()), 15)
        for program, seed, digest in pinned_runs():
            for split in SPLITS:
                with self.subTest(program=program, seed=seed, split=split):
                    run = self.run_file(*words_for(program, seed), *split)
                    self.assertEqual(run["digest"], digest)

    def test_logging_the_calls_changes_no_digest(self):
        for program, seed, digest in pinned_runs():
            run = self.run_file(*words_for(program, seed), "--strace", self.folder / "calls")
            self.assertEqual(run["digest"], digest, program)

    def test_the_released_trace_exports_reports_and_replays(self):
        trace = SAMPLES / "v2/robots.mcap"
        exported = covey("export", trace, "--messages").stdout
        self.assertEqual(exported, (SAMPLES / "v2/robots.jsonl").read_text())
        covey("report", trace, "-o", self.folder / "run.html")
        self.assertIn(RELEASED_DIGEST, (self.folder / "run.html").read_text())
        self.assertEqual(result("replay", trace, "--allow-exec")["digest"], RELEASED_DIGEST)

    def test_the_released_failure_still_fails(self):
        run = self.run_file(SAMPLES / "v2/failure.yaml", status=1)
        self.assertEqual(run["digest"], RELEASED_DIGEST)


if __name__ == "__main__":
    unittest.main()
