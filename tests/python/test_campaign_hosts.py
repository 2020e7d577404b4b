"""A campaign under mpirun, on two hosts that are containers, with one or the other killed."""

import json
import os
import random
import re
import select

from docker_harness import DockerCase, docker, main
from harness import COVEY, await_line, covey
from hunt_harness import THOROUGH

# One run in eight fails, in one of a hundred ways.
SCENARIO = """
    world: {size: 3}
    max_steps: 30
    agents: {count: 3, controller: gossip}
    expect:
      checker: {exec: [sh, -c, 'n=$(cksum | cut -d" " -f1); test $((n % 8)) = 0 || exit 0;
        echo way-$((n / 8 % 100)) | tr 0-9 a-j; exit 1']}
"""
REMOTE_SHELL = """\
    #!/bin/sh
    host=$1; shift
    echo "$*" | socat -t 1000 - "TCP:$host:7000,retry=600,interval=0.1"
"""


class Hosts(DockerCase):
    def start_host(self, name, *volumes):
        """It has this machine's programs, and a shell on a port in place of sshd."""
        shared = [
            f"{path}:{path}:ro"
            for path in (
                "/usr",
                "/etc/alternatives",
                "/etc/openmpi",
                "/etc/ld.so.cache",
                COVEY.parent,
            )
        ]
        shared += [f"{self.folder}/site:/site:ro", *volumes]
        options = [f"--volume={volume}" for volume in shared]
        options += f"--name={name}", f"--hostname={name}", f"--network={self.network}"
        docker(
            "run",
            "--detach",
            *options,
            "--entrypoint=socat",
            "covey-udp",
            "TCP-LISTEN:7000,fork",
            "EXEC:sh",
        )
        self.addCleanup(docker, "rm", "--force", name)

    def test_no_failure_that_was_announced_is_lost(self):
        (self.folder / "site").mkdir()
        file = self.write("site/s.yaml", SCENARIO)
        self.write("site/remote", REMOTE_SHELL).chmod(0o755)
        self.network = f"coveytest{os.getpid()}"
        docker("network", "create", "--internal", self.network)
        self.addCleanup(docker, "network", "rm", self.network)
        hosts = [f"{self.network}a", f"{self.network}b"]
        self.start_host(hosts[0], f"{self.folder}/hunts:/hunts")
        self.start_host(hosts[1])
        mpirun = "mpirun", "--allow-run-as-root", "--mca", "plm_rsh_agent", "/site/remote"
        hunt = COVEY, "hunt", "/site/s.yaml", "--campaign", "/hunts", "--shrink-time", "50ms"
        command = "docker", "exec", hosts[0], *mpirun, "--host", ",".join(hosts), *hunt
        announced, chance = set(), random.Random(1)
        for _ in range(20 if THOROUGH else 3):
            process = self.start(*command, "--time", "10m", "--threads", 1)
            announced.add(await_line(process, "found failure ").split()[0])
            select.select([], [], [], chance.uniform(0, 3))  # The random moment.
            for host in chance.sample(hosts, 2):
                docker("kill", host)
            announced.update(re.findall(r"found failure (\w+)", process.stderr.read()))
            saved = {path.stem for path in (self.folder / "hunts/failures").glob("*.yaml")}
            self.assertLessEqual(announced, saved)
            docker("start", *hosts)
        last = covey(
            "hunt",
            file,
            "--campaign",
            self.folder / "hunts",
            "--runs",
            1,
            "--no-shrink",
            "--json",
            status=None,
        )
        failures = json.loads(last.stdout)["failures"]
        self.assertLessEqual(announced, {f["id"] for f in failures if not f["is_new"]})
        self.assertGreater(len(announced), 3)


if __name__ == "__main__":
    main()
