"""release.py WHEEL PROGRAM DIST: from a plain wheel and the `covey` program of its build, makes a
wheel and an archive that carry their libraries. Prints their paths."""

import importlib.metadata
import platform
import re
import shutil
import sys
import sysconfig
import tempfile
from pathlib import Path

from old_libraries import FLOOR, STAND_IN, TooNew, lower_floor, output

ROOT = Path(__file__).resolve().parents[1]
TOOLS = "cmake", "g++", "ninja-build", "pkgconf", "protobuf-compiler"


def wheel_tool(*words: str | Path) -> None:
    output(sys.executable, "-m", "wheel", *words)


def only_one(folder: Path, pattern: str = "*") -> Path:
    [path] = folder.glob(pattern)
    return path


def write_notices(libraries: Path, folder: Path) -> None:
    """Of the libraries that are carried, and of those that are compiled in."""
    listed = re.findall(r"(?:^|\| )(\S+)", (ROOT / "cmake/debian-packages.txt").read_text(), re.M)
    packages = {"libstdc++6", *listed} - set(TOOLS)
    for library in libraries.iterdir():
        if library.name != STAND_IN:
            name = re.sub(r"-[0-9a-f]{8}\.", ".", library.name)
            pattern = f"*/{sysconfig.get_config_var('MULTIARCH')}/{name}"
            packages.add(output("dpkg-query", "--search", pattern).split(":")[0])
    shutil.copytree("/usr/share/common-licenses", folder / "common-licenses")
    shutil.copy(ROOT / "LICENSE", folder / "covey.txt")
    [nanobind] = (
        file
        for file in importlib.metadata.files("nanobind") or []
        if file.name == "LICENSE" and "dist-info" in str(file)
    )
    (folder / "nanobind.txt").write_text(nanobind.read_text())
    for package in sorted(packages):
        if (notice := Path(f"/usr/share/doc/{package}/copyright")).exists():
            source = output(
                "dpkg-query",
                "--show",
                "--showformat=${source:Package} ${source:Version}\n",
                package,
            )
            heading = f"Its source is the Debian package {source.splitlines()[0]}.\n\n"
            (folder / f"{package}.txt").write_text(heading + notice.read_text())
        elif package not in listed:
            sys.exit(f"{notice} is missing; install {package} again, with its documentation")


def main(plain: Path, program: Path, dist: Path, work: Path) -> None:
    # auditwheel gathers the libraries, for the program too if that is in the wheel.
    wheel_tool("unpack", "--dest", work / "plain", plain)
    (only_one(work / "plain") / "covey_engine/bin").mkdir()
    output("strip", "-o", only_one(work / "plain") / "covey_engine/bin/covey", program)
    wheel_tool("pack", "--dest-dir", work, only_one(work / "plain"))
    output("auditwheel", "repair", "--wheel-dir", work / "whole", only_one(work, "*.whl"))
    wheel_tool("unpack", "--dest", work / "tree", only_one(work / "whole"))
    tree = only_one(work / "tree")
    engine, libraries, about = (
        tree / "covey_engine",
        tree / "covey.libs",
        only_one(tree, "*.dist-info"),
    )
    files = [
        file for file in tree.rglob("*") if file.is_file() and file.read_bytes()[:4] == b"\x7fELF"
    ]
    try:
        lower_floor(files, libraries)
        tags = (about / "WHEEL").read_text()
        (about / "WHEEL").write_text(
            re.sub(r"manylinux_\d+_\d+", "manylinux_{}_{}".format(*FLOOR["GLIBC"]), tags)
        )
    except TooNew as lacking:
        print(
            f"warning: they need a system as new as this one, for {lacking}; build on Debian 12",
            file=sys.stderr,
        )
    write_notices(libraries, about / "licenses/third-party")

    folder = work / f"{tree.name}-linux-{platform.machine()}"
    (folder / "engine").mkdir(parents=True)
    shutil.move(engine / "bin", folder / "engine")
    for part in "lib", "share":
        shutil.copytree(engine / part, folder / "engine" / part)
    shutil.copytree(libraries, folder / libraries.name)
    shutil.copytree(about / "licenses/third-party", folder / "licenses")
    (folder / "covey").symlink_to("engine/bin/covey")
    (work / "final").mkdir()
    wheel_tool("pack", "--dest-dir", work / "final", tree)
    dist.mkdir(exist_ok=True)
    print(shutil.copy(only_one(work / "final"), dist))
    print(shutil.make_archive(str(dist / folder.name), "gztar", work, folder.name))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]), Path(sys.argv[2]), Path(sys.argv[3]), Path(temporary))
