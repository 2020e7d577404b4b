"""What a power cut leaves of a disk, and what a hunt finds with it."""

import unittest

from harness import ROOT, changes, covey
from hunt_harness import THOROUGH, HuntCase
from robot_harness import SPLITS, python

DISKS = ROOT / "tests/programs/disks"
START = """
import mmap, os, sys, time
os.chdir(os.environ["COVEY_DISK"])
def put(name, text, flags=0, at=0):
    file = os.open(name, os.O_RDWR | os.O_CREAT | flags)
    os.pwrite(file, text, at)
    return file
def sync(name):
    os.fsync(os.open(name, os.O_RDONLY))
if time.time() > 1735689600.5:
    names = sorted(os.path.join(top, n)[2:] for top, _, all in os.walk(".") for n in all)
    print({name: open(name, "rb").read() for name in names})
    sys.exit()
"""


class Disk(HuntCase):
    def left_by(self, script, kind="power_cut", words=(), **keys):
        cut = {"kind": kind, "from": "500ms", "for": "100ms", **keys}
        self.run_robots(python(START + script), faults=[cut], duration="1s", words=words)
        return eval(self.log())

    def test_only_what_was_synced_is_sure(self):
        cases = {
            "put('a', b'1')": {},
            "put('a', b'1'); sync('a')": {},
            "put('a', b'1'); sync('.')": {"a": b""},
            "put('a', b'1'); sync('a'); sync('.'); put('a', b'23')": {"a": b"1"},
            "put('a', b'1'); os.sync(); put('a', b'2', os.O_TRUNC)": {"a": b"1"},
            "put('a', b'1', os.O_DSYNC); sync('.')": {"a": b"1"},
            "put('a', b'1'); os.sync(); os.truncate('a', 0)": {"a": b"1"},
            "put('a', b'1'); os.sync(); put('b', b'2'); sync('b'); os.rename('b', 'a')": {
                "a": b"1"
            },
            "put('a', b'1'); os.sync(); put('b', b'2'); os.rename('b', 'a'); sync('.')": {"a": b""},
            "put('a', b'1'); os.sync(); os.remove('a')": {},
            "os.makedirs('d/e'); put('d/e/a', b'1'); sync('d/e/a'); sync('d/e')": {"d/e/a": b"1"},
            "os.mkdir('d'); put('d/a', b''); os.rename('d', 'e'); sync('.')": {"e/a": b""},
            "f = put('a', b'1'); sync('.'); mmap.mmap(f, 1)[0] = 50": {"a": b"2"},
        }
        for script, left in cases.items():
            with self.subTest(script):
                self.assertEqual(self.left_by(script, unsynced="lost"), left)
        self.assertEqual(self.left_by("put('a', b'1')", "crash"), {"a": b"1"})
        self.assertEqual(self.left_by("put('a', b'1')", unsynced="data_lost"), {"a": b""})

    def test_a_drawn_part_may_end_within_a_write_but_not_within_a_sector(self):
        script = "put('a', b'o' * 2048); put('b', b''); os.sync()\n"
        script += "put('a', b'n' * 2048); put('b', b'0123456789')"
        left = [self.left_by(script, draw=draw) for draw in range(16)]
        for files in left:
            sectors = {files["a"][at : at + 512] for at in range(0, 2048, 512)}
            self.assertLessEqual(sectors, {b"o" * 512, b"n" * 512})
        self.assertLess({0, 2048}, {files["a"].count(b"n") for files in left})
        self.assertLess({0, 10}, {len(files["b"]) for files in left})
        for split in SPLITS[2:]:
            self.assertEqual(self.left_by(script, draw=3, words=split), left[3])

    def test_it_falls_between_any_two_calls(self):
        script = "put('a', b'1'); sync('a'); sync('.'); put('a', b'2'); sync('a')"
        left = []
        for call in range(4, 8):
            cut = {"kind": "power_cut", "when": {"disk_call": call}, "for": "1s"}
            faults = [cut | {"unsynced": "lost"}]
            run = self.run_robots(python(START + script), faults=faults, duration="2s")
            left.append(self.log() and eval(self.log()))
        self.assertEqual(left, [{}, {"a": b"1"}, {"a": b"1"}, ""])
        self.assertIn("the event of its `when` did not come", run["warnings"][0])

    def test_real_time_refuses_it(self):
        file = self.scenario(python(""), faults=[{"kind": "power_cut"}])
        error = covey("run", file, *changes(clock={"realtime": "100ms"}), status=2).stderr
        self.assertIn("in virtual time", error)


class Hunts(HuntCase):
    def hunt_in(self, *groups, runs, status, duration="3s", window=None, **expect):
        kinds = [{"kind": "power_cut", "agents": [1], **(window or {})}]
        expect["never_prints"] = "LOST"
        keys = {"duration": duration, "expect": expect, "hunt": {"kinds": kinds, "until": "2s"}}
        return self.hunt(self.scenario(*groups, **keys), "--runs", runs, status=status)

    def hunt_in_store(self, way, runs=100, status=1):
        group = {"count": 2, "command": ["python3", "-S", str(DISKS / "stores.py"), way]}
        return self.hunt_in(group, runs=runs, status=status)

    def test_each_unsafe_way_to_save_is_found(self):
        ways = "rewrite", "rename_unsynced_file", "rename_unsynced_folder", "early_answer"
        for way in *ways, "sqlite_off_delete":
            with self.subTest(way):
                failure = self.hunt_in_store(way)["failure"]
                self.assertIn("agent 1 lost power", failure["sentence"])
                self.assertEqual(self.run_file(self.out, status=1)["digest"], failure["digest"])

    def test_the_safe_ways_survive(self):
        for way in "rename", "sqlite_full_delete", "sqlite_full_wal":
            with self.subTest(way):
                hunt = self.hunt_in_store(way, runs=500 if THOROUGH else 24, status=0)
                self.assertGreater(hunt["tried"][0]["hits"], hunt["runs"] / 2)
                self.assertEqual(hunt["warnings"], [])

    def test_etcd_survives(self):
        urls = "--listen-client-urls=http://0.0.0.0:2379", "--advertise-client-urls=http://a:2379"
        times = "--heartbeat-interval=20", "--election-timeout=100"
        server = {"count": 1, "command": ["etcd", "--data-dir=$(COVEY_DISK)/etcd", *urls, *times]}
        client = {"count": 1, "command": ["python3", "-S", str(DISKS / "etcd_client.py")]}
        back = {"pattern": "confirmed", "from": "3s", "agents": [2]}
        runs = 500 if THOROUGH else 12
        # Killed within its very first start, etcd comes back without members. So it does on Linux.
        keys = {"duration": "4s", "window": {"from": "0.1s"}, "all_print": back}
        hunt = self.hunt_in(server, client, runs=runs, status=0, **keys)
        self.assertGreater(hunt["tried"][0]["hits"], runs / 2)
        self.assertNotIn("set_aside", hunt)


if __name__ == "__main__":
    unittest.main()
