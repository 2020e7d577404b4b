"""What the tests of unmodified programs share."""

import json
import os
import shutil
import textwrap

from harness import COVEY, Case, call, result

# Shell functions for the local interface.
TOOLS = """
ask() { echo "$1" | socat -t 0.05 - UDP:127.0.0.1:7470; }
now() { ask '{}' | grep -oP '"number":\\K[0-9]+' || echo 0; }
await_step() { until [ "$(now)" -ge "$1" ]; do :; done; }
"""
NOBODY = 65534
REAL_TIME, VIRTUAL_TIME = {"realtime": "100ms"}, {"virtual": "100ms"}
SPLITS = ["--workers", 1], ["--workers", 2], ["--backend", "processes"], ["--backend", "direct"]
RUNS = int(os.environ.get("COVEY_REPEATS", len(SPLITS)))


def shell(script, **keys):
    """A group of one robot. Its script is left as it is by $(NAME) and $$."""
    text = (TOOLS + textwrap.dedent(script)).replace("$", "$$")
    return {"count": 1, "command": ["sh", "-c", text], **keys}


def python(script, **keys):
    return {"count": 1, "command": ["/usr/bin/python3", "-c", textwrap.dedent(script)], **keys}


IDLE = {"count": 1, "command": ["true"]}  # Its kernel goes on answering.


class RobotCase(Case):
    clock = REAL_TIME

    def scenario(self, *groups, **keys):
        return self.write(
            "s.json", json.dumps({"agents": list(groups), "clock": self.clock, **keys})
        )

    def run_file(self, file, *words, status=0):
        run = result("run", file, "--logs", self.folder / "logs", *words, status=status)
        self.assertBalanced(run)
        return run

    def run_robots(self, *groups, words=(), status=0, **keys):
        keys.setdefault("expect", {"programs_succeed": True})
        return self.run_file(self.scenario(*groups, **keys), *words, status=status)

    def log(self, agent=1):
        file = self.folder / f"logs/agent-{agent}.log"
        return file.read_text() if file.exists() else ""

    def assertRepeats(self, file):
        """One digest and the same logs however it is split, and another run for another seed."""

        def observe(*words):
            run = self.run_file(file, *words)
            self.assertTrue(run["reproducible"], run)
            return run["digest"], [self.log(n + 1) for n in range(run["agents"])]

        other, first = observe("--seed", 2), observe(*SPLITS[0])
        self.assertNotEqual(other[0], first[0])
        for turn in range(1, RUNS):
            self.assertEqual(observe(*SPLITS[turn % len(SPLITS)]), first)

    def as_ordinary_user(self, tun_mode="666"):
        """The words that start Covey so. Root gives that user a copy of Covey, and a TUN node in a
        mount namespace of its own, since the machine's may be root's alone."""
        if os.geteuid() != 0:
            return [COVEY]
        prefix = self.folder / "covey"
        if not prefix.exists():
            (prefix / "plugins").mkdir(parents=True)
            for name in (
                "covey",
                "covey-config.cmake",
                "plugins/covey-robot",
                "plugins/covey-unpack",
            ):
                shutil.copy(COVEY.parent / name, prefix / name)
        call("chown", "-R", f"{NOBODY}:{NOBODY}", self.folder)
        node = f"mount -t tmpfs tmpfs /dev/net && mknod -m {tun_mode} /dev/net/tun c 10 200"
        user = f"setpriv --reuid {NOBODY} --regid {NOBODY} --clear-groups"
        return ["unshare", "-m", "sh", "-c", f'{node} && exec {user} "$@"', "sh", prefix / "covey"]
