"""Agent 1 counts, keeps its count in the way that its argument names, and tells agent 2 of each.

Agent 2 complains if agent 1 comes back with less than it had told.
"""

import os
import socket
import sqlite3
import sys
import time

way, disk = sys.argv[1], os.environ["COVEY_DISK"]
state = f"{disk}/state"
radio = socket.socket(type=socket.SOCK_DGRAM)
radio.bind(("", 7000))


def tell(verb, count):
    radio.sendto(f"{verb} {count}".encode(), ("agent-2", 7000))


def sync(path):
    descriptor = os.open(path, os.O_RDONLY)
    os.fsync(descriptor)
    os.close(descriptor)


def write(path, mode, count):
    with open(path, mode) as file:
        file.write(f"{count}\n")


def load():
    if way.startswith("sqlite"):
        assert base.execute("pragma integrity_check").fetchone() == ("ok",)
        base.execute("create table if not exists counts (count integer primary key, filling)")
        return base.execute("select max(count) from counts").fetchone()[0] or 0
    if not os.path.exists(state):
        return 0
    with open(state) as file:
        lines = file.read().split("\n")[:-1]
    return int(lines[-1]) if lines else 0


def store(count):
    if way.startswith("sqlite"):
        base.execute("insert into counts values (?, ?)", (count, "x" * 1500))
    elif way == "rewrite":
        write(state, "w", count)
        sync(state), sync(disk)
    elif way == "early_answer":
        write(state, "a", count)
        tell("has", count)
        sync(state), sync(disk)
    else:
        write(f"{state}.new", "w", count)
        if way != "rename_unsynced_file":
            sync(f"{state}.new")
        os.rename(f"{state}.new", state)
        if way != "rename_unsynced_folder":
            sync(disk)
    tell("has", count)


if os.environ["COVEY_ID"] == "2":
    told = 0
    while True:
        verb, count = radio.recv(99).split()
        if verb == b"begins" and int(count) < told:
            print(f"LOST: it has {int(count)} of {told}")
        told = int(count)

if way.startswith("sqlite"):
    _, level, journal = way.split("_")
    base = sqlite3.connect(state, isolation_level=None)
    base.execute("pragma locking_mode=exclusive" if journal == "wal" else "select 1")
    base.execute(f"pragma synchronous={level}")
    base.execute(f"pragma journal_mode={journal}")
count = load()
tell("begins", count)
while True:
    time.sleep(0.15)
    count += 1
    store(count)
