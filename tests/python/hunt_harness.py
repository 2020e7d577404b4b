"""What the tests of hunts in programs share."""

import json
import os

from harness import COVEY, ROOT, call
from robot_harness import VIRTUAL_TIME, RobotCase

BUGS = ROOT / "bench/bugs"
PROTOCOLS = COVEY.parent / "bugs/protocols"
DISPENSER = ROOT / "examples/dispenser/dispenser.yaml"
# With this, the tests that only sample a long check make all of it.
THOROUGH = "COVEY_THOROUGH" in os.environ


class HuntCase(RobotCase):
    clock = VIRTUAL_TIME

    def setUp(self):
        super().setUp()
        self.out = self.folder / "failure.yaml"
        os.environ["PATH"] = f"{PROTOCOLS.parent}:/usr/bin:{os.environ['PATH']}"

    def hunt(self, *words, program=(COVEY,), status=1):
        words = *program, "hunt", *words, "--out", self.out, "--json"
        return json.loads(call(*words, status=status, timeout=3000 if THOROUGH else 200).stdout)

    def retest(self, *words, program=(COVEY,), status=1):
        return json.loads(call(*program, "retest", *words, "--json", status=status).stdout)

    def verdicts(self, *words, **settings):
        return [failure["verdict"] for failure in self.retest(*words, **settings)["failures"]]
