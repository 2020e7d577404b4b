"""The wheel, in a new virtual environment on a system that has none of Covey's build packages."""

import functools
import os
import re
import shutil
import sys
import unittest
import zipfile

from docker_harness import main
from harness import ELECTION, ROOT, Case, call, result
from image_harness import base_layer, saved_image

TOOLS = "pip", "pandas", "pytest", "nbclient", "ipykernel"
BUILD_TOOLS = "cmake", "ninja", "nanobind", "scikit-build-core"
START = """
    cd /tmp && cp -r /given/project . && cd project
    python3 -m venv --without-pip /tmp/venv && . /tmp/venv/bin/activate
    pip=$(echo /given/wheels/pip-*.whl)
    install() { python $pip/pip install -q --no-index -f /given/wheels "$@"; }
"""


# As the docs say for robots inside Docker.
ROBOTS = [
    "--device",
    "/dev/net/tun",
    *(f"--security-opt={name}=unconfined" for name in ("seccomp", "apparmor", "systempaths")),
]
PINGS = """
    agents: {name: rover, count: 2, rootfs: ./image.tar, command: [ping, -c, '2', rover-1]}
    radio: {loss: 0.2}
"""


@functools.cache
def built_wheel():
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return call(ROOT / "dev", "wheel", sys.executable, env=clean, timeout=2000).stdout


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
        wheel = built_wheel()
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

    def assertRunsOnDebian11(self, start):
        """Every symbol is bound at the start, so one that is missing cannot hide."""
        (self.folder / "image.tar").write_bytes(saved_image(base_layer()))
        pings = self.write("pings.yaml", PINGS)
        script = f"""
            ldd --version | grep -q 2.31; export LD_BIND_NOW=1; cd /tmp; {start}
            covey run /given/pings.yaml --verify; covey run lossy --backend processes
            covey run nowhere.yaml || test $? = 2
        """
        words = "run", "--rm", "--network", "none", "-v", f"{self.folder}:/given:ro", *ROBOTS
        output = call("docker", *words, "covey-base:11", "sh", "-ec", script).stdout
        for scenario in pings, "lossy":
            self.assertIn(result("run", scenario)["digest"], output)

    def test_the_archive_runs_on_debian_11_and_has_its_notices(self):
        built_wheel()
        call(
            "tar", "-xzf", max(ROOT.glob("dist/*.tar.gz"), key=os.path.getmtime), "-C", self.folder
        )
        [folder] = self.folder.glob("covey-*")
        self.assertRunsOnDebian11(f"PATH=/given/{folder.name}:$PATH")
        notices = {file.stem: file.read_text() for file in folder.glob("licenses/*.txt")}
        self.assertLessEqual(
            {"libzmq5", "libarchive-dev", "libeigen3-dev", "libkrb5-3"}, set(notices)
        )
        self.assertIn("Copyright", notices["libzmq5"])

    @unittest.skipUnless(shutil.which("micromamba"), "Debian 11's own Python is too old")
    def test_the_wheel_runs_on_debian_11(self):
        wheel = shutil.copy(built_wheel().strip(), self.folder)
        self.assertIn("manylinux_2_31", wheel)
        self.assertIn("libzmq5.txt", str(zipfile.ZipFile(wheel).namelist()))
        words = "create", "--yes", "--prefix", self.folder / "python", "--channel", "conda-forge"
        call("micromamba", *words, "python=3.11", "pip", timeout=900)
        self.assertRunsOnDebian11(
            "/given/python/bin/python -m venv venv; . venv/bin/activate; "
            "pip install -q --no-index /given/*.whl; "
            "python -c 'import covey; assert covey.run(\"paper\")'"
        )

    def test_a_build_from_source_names_all_that_the_system_lacks(self):
        self.fetch("pip", *BUILD_TOOLS)
        error = self.in_container("install /source", "-v", f"{ROOT}:/source:ro", status=1).stderr
        named = set(re.search(r"sudo apt install (.*)", error)[1].split())
        lines = (ROOT / "cmake/debian-packages.txt").read_text().splitlines()
        needed = {line.split()[0] for line in lines} - {"cmake", "ninja-build"} | {"python3-dev"}
        self.assertEqual(named, needed)


if __name__ == "__main__":
    main()
