"""Lets programs that were built on Debian 12 run with the C and C++ libraries of Debian 11.

Most of what they ask of the newer ones is a new version number for a function that has only moved.
old_libraries.cpp has the rest. Debian 11 itself is too old to build Covey.
"""

import os
import re
import subprocess
import tempfile
from pathlib import Path

from elftools.elf.elffile import ELFFile
from elftools.elf.gnuversions import GNUVerNeedSection

FLOOR = {"GLIBC": (2, 31), "GLIBCXX": (3, 4, 28), "CXXABI": (1, 3, 12)}
ONLY_MOVED = re.compile(
    r"hypotf?|pthread_\w+|dl\w+|ns_name_uncompress|_ZNSt18condition_variable4wait\w+"
)
FORMER_HOMES = "libpthread.so.0", "libdl.so.2", "libresolv.so.2"
STAND_IN = "libcovey_old_libraries.so"


class TooNew(Exception):
    """The files need something that old_libraries.cpp lacks."""


def output(*words: str | Path, cwd: Path | None = None) -> str:
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True, cwd=cwd).stdout


def is_too_new(version: str) -> bool:
    library, _, number = version.partition("_")
    return library in FLOOR and (
        not number[0].isdigit() or tuple(map(int, number.split("."))) > FLOOR[library]
    )


def new_symbols(file: Path) -> set[str]:
    needed = re.findall(r"(\S+)@(\S+)", output("nm", "--dynamic", "--undefined-only", file))
    return {name for name, version in needed if is_too_new(version)}


def build_stand_in(target: Path) -> set[str]:
    """Returns the names that it stands in for."""
    with tempfile.TemporaryDirectory() as name:
        folder, parts = Path(name), ["floating_from_chars.o", "futex.o"]
        output("ar", "x", output("g++", "-print-file-name=libstdc++.a").strip(), *parts, cwd=folder)
        (folder / "exports").write_text("{ global: covey_*; local: *; };")
        output(
            *("g++", "-std=c++20", "-O2", "-s", "-shared", "-fPIC", "-o", target),
            f"-Wl,-soname,{STAND_IN},--version-script,exports",
            Path(__file__).with_suffix(".cpp"),
            *parts,
            "-Wl,--no-as-needed",
            *(f"-l:{library}" for library in FORMER_HOMES),
            cwd=folder,
        )
    return set(re.findall(r" covey_(\S+)", output("nm", "--dynamic", "--defined-only", target)))


def forget_new_versions(file: Path) -> None:
    """The loader checks even a version that no symbol has, so an older one takes its place."""
    with file.open("r+b") as stream:
        for section in ELFFile(stream).iter_sections():
            if not isinstance(section, GNUVerNeedSection):
                continue
            start, changes = section["sh_offset"], []
            for library, versions in section.iter_versions():
                listed, at = list(versions), start + library["vn_aux"]
                old = next(version for version in listed if not is_too_new(version.name))
                for version in listed:
                    if is_too_new(version.name):
                        changes += [(at, old["vna_hash"]), (at + 8, old["vna_name"])]
                    at += version["vna_next"]
                start += library["vn_next"]
            for at, value in changes:
                stream.seek(at)
                stream.write(value.to_bytes(4, "little"))


def lower_floor(files: list[Path], libraries: Path) -> None:
    """Changes the files, and adds a library to that folder. With `TooNew`, nothing has changed."""
    stand_in = libraries / STAND_IN
    offered = build_stand_in(stand_in)
    wanted = {file: new_symbols(file) for file in [*files, stand_in]}
    if lacking := {
        name
        for names in wanted.values()
        for name in names - offered
        if not ONLY_MOVED.fullmatch(name)
    }:
        stand_in.unlink()
        raise TooNew(", ".join(sorted(lacking)))
    for file, names in wanted.items():
        if not names:
            continue
        output(
            "patchelf", *(word for name in names for word in ("--clear-symbol-version", name)), file
        )
        forget_new_versions(file)
        if names & offered:
            with tempfile.NamedTemporaryFile("w") as renames:
                renames.writelines(f"{name} covey_{name}\n" for name in names & offered)
                renames.flush()
                output("patchelf", "--rename-dynamic-symbols", renames.name, file)
        if file != stand_in:
            output("patchelf", "--add-needed", STAND_IN, file)
            folder = os.path.relpath(libraries, file.parent)
            output("patchelf", "--force-rpath", "--set-rpath", f"$ORIGIN/{folder}", file)
