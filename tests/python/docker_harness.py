"""What the tests with containers share."""

import os
import shutil
import sys
import unittest

from harness import Case, call, eventually, result

MISCOUNT = "has active endpoints"


def docker(*words, **settings):
    return call("docker", *words, **settings).stdout.split()


def things(*filters):
    """All containers, networks and volumes that pass the filters."""
    options = [word for text in filters for word in ("--filter", text)]
    listings = ["container", "ls", "--all"], ["network", "ls"], ["volume", "ls"]
    return {name for listing in listings for name in docker(*listing, "--quiet", *options)}


def owned_by(process):
    """The names of the running containers that a `covey` process has started."""
    lines = docker(
        "ps", "--filter", "label=covey.run", "--format", '{{.Names}}={{.Label "covey.owner"}}'
    )
    return sorted(line.split("=")[0] for line in lines if line.split("/")[-2] == str(process.pid))


def container_of(process, ending):
    return eventually(
        lambda: next((name for name in owned_by(process) if name.endswith(ending)), None)
    )


class DockerCase(Case):
    def setUp(self):
        super().setUp()
        result("clean")
        self.addCleanup(
            lambda: self.assertEqual(result("clean")["removed"], [], "runs left things")
        )


class ComposeCase(DockerCase):
    def compose(self, *words, **variables):
        modern = call("docker", "compose", "version", status=None).returncode == 0
        command = ["docker", "compose"] if modern else ["docker-compose"]
        command += ["--project-name", f"coveytest{os.getpid()}"]
        self.addCleanup(self.take_down, command)
        return call(*command, *words, cwd=self.folder, env={**os.environ, **variables}).stdout

    def take_down(self, command):
        done = call(*command, "down", "--volumes", "--timeout", 0, cwd=self.folder, status=None)
        self.assertTrue(done.returncode == 0 or MISCOUNT in done.stderr, done.stderr)


def main():
    if not shutil.which("docker") or call("docker", "info", status=None).returncode:
        print("skipped: no Docker engine answers")
        sys.exit(77)
    unittest.main()
