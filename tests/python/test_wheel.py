"""The wheel, in a new virtual environment on a system that has none of Covey's build packages."""

import os
import re
import shutil
import sys
import unittest

from docker_harness import main
from harness import ELECTION, ROOT, Case, call, result

TOOLS = "pip", "pandas", "pytest", "nbclient", "ipykernel"
BUILD_TOOLS = "cmake", "ninja", "nanobind", "scikit-build-core"
START = """
    cd /tmp && cp -r /given/project . && cd project
    python3 -m venv --without-pip /tmp/venv && . /tmp/venv/bin/activate
    pip=$(echo /given/wheels/pip-*.whl)
    install() { python $pip/pip install -q --no-index -f /given/wheels "$@"; }
"""


@unittest.skipUnless(sys.version_info[:2] == (3, 11), "the image has Python 3.11")
class Wheel(Case):
    def setUp(self):
        super().setUp()
        self.clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        self.project = shutil.copytree(ELECTION, self.folder / "project")

    def fetch(self, *packages):
        call(sys.executable, "-m", "pip", "download", "-d", self.folder / "wheels", *packages)

    def in_container(self, script, *options, status=0):
        words = "run", "--rm", "--network", "none", "-v", f"{self.folder}:/given:ro", *options
        return call("docker", *words, "covey-udp", "sh", "-ec", START + script, status=status)

    def test_the_readmes_example_pytest_a_notebook_and_the_command_run(self):
        wheel = call(ROOT / "dev", "wheel", sys.executable, env=self.clean, timeout=2000).stdout
        self.assertIn("manylinux", wheel)
        self.fetch(wheel.strip(), *TOOLS)
        [example] = re.findall(
            r"^```python\n(import covey.*?)^```", (ROOT / "README.md").read_text(), re.M | re.S
        )
        (self.project / "example.py").write_text(example)
        (self.project / "test_fails.py").write_text(
            "import covey\ndef test(): assert covey.run('paper', set={'max_steps': 3})"
        )
        script = f"""
            if ls /usr/lib/*/libzmq* /usr/bin/c++ 2>/dev/null | grep .; then exit 9; fi
            install covey {" ".join(TOOLS)}
            python example.py
            pytest test_raft.py
            pytest test_fails.py | grep "Repeat with: covey run"
            jupyter execute notebook.ipynb
            covey run raft.yaml --backend processes
            covey run lossy
        """
        output = self.in_container(script).stdout
        self.assertRegex(output, "does not hold: .*, after ")
        for scenario in ELECTION / "raft.yaml", "lossy":
            self.assertIn(result("run", scenario)["digest"], output)

        # A container may not make namespaces, so the wheel's robots are tried outside.
        venv = self.folder / "venv"
        call(sys.executable, "-m", "venv", venv, env=self.clean)
        call(venv / "bin/pip", "install", "--no-index", wheel.strip(), env=self.clean)
        pings = self.write("s.yaml", "agents: {count: 2, command: [ping, -c, '2', agent-1]}")
        ran = call(venv / "bin/covey", "run", pings, env=self.clean).stdout
        self.assertIn(result("run", pings)["digest"], ran)

    def test_a_build_from_source_names_all_that_the_system_lacks(self):
        self.fetch("pip", *BUILD_TOOLS)
        error = self.in_container("install /source", "-v", f"{ROOT}:/source:ro", status=1).stderr
        named = set(re.search(r"sudo apt install (.*)", error)[1].split())
        lines = (ROOT / "cmake/debian-packages.txt").read_text().splitlines()
        needed = {line.split()[0] for line in lines} - {"cmake", "ninja-build"} | {"python3-dev"}
        self.assertEqual(named, needed)


if __name__ == "__main__":
    main()
