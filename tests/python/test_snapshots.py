"""Runs from snapshots go as those from cold starts do, and what none can hold starts cold."""

import json
import os
import re
import signal
import subprocess
import textwrap
import unittest

from harness import COVEY, ROOT, call, covey, eventually, processes_with
from image_harness import ImageCase
from robot_harness import RobotCase, python, shell

PROGRAMS = ROOT / "bench/programs"
START = """
import ctypes, errno, fcntl, mmap, os, select, signal, socket, struct
import subprocess, sys, threading, time
libc = ctypes.CDLL(None, use_errno=True)
os.chdir(os.environ["COVEY_DISK"])
def same(seen, wanted):
    print(seen)
    assert seen == wanted, (seen, wanted)
def snapshot():
    sum(range(2_000_000))  # It makes one worth taking.
    time.sleep(1)
"""
# Each has things before `snapshot()`, and says after it what Linux makes of them.
FAMILIES = {
    "pipes and Unix sockets": """
        out, into = os.pipe()
        os.write(into, b"first second")
        os.read(out, 6)
        near, far = socket.socketpair()
        socket.send_fds(near, [b"taken"], [out])
        taken = socket.recv_fds(far, 9, 1)[1][0]
        socket.send_fds(near, [b"in flight"], [into])
        os.close(out), os.close(into)
        snapshot()
        text, (into,), _, _ = socket.recv_fds(far, 99, 1)
        os.write(into, b" third"), os.close(into)
        same((text, os.read(taken, 99), os.read(taken, 99)), (b"in flight", b"second third", b""))
    """,
    "TCP and UDP with unread data": """
        server = socket.create_server(("127.0.0.1", 4000))
        client = socket.create_connection(("127.0.0.1", 4000))
        accepted, _ = server.accept()
        waiting = socket.create_connection(("127.0.0.1", 4000))
        writer = threading.Thread(target=client.sendall, args=[bytes(range(250)) * 12_000])
        writer.start()
        accepted.recv(1000, socket.MSG_WAITALL)
        udp = socket.socket(socket.AF_INET6, socket.SOCK_DGRAM)
        udp.bind(("::1", 4001))
        for text in b"a", b"b", b"c":
            udp.sendmsg([text, text], [], 0, ("::1", 4001))
        udp.recv(9)
        snapshot()
        same(accepted.recv(2_999_000, socket.MSG_WAITALL) == bytes(range(250)) * 11_996, True)
        same(server.accept()[1], waiting.getsockname())
        same((udp.recv(9), udp.recv(9)), (b"bb", b"cc"))
    """,
    "epoll, eventfd, timerfd and inotify": """
        told, untold, edges = os.eventfd(1), os.eventfd(0), select.epoll()
        for event in told, untold:
            edges.register(event, select.EPOLLIN | select.EPOLLET)
        edges.poll(0)
        os.eventfd_write(untold, 7)
        timer = libc.timerfd_create(1, 0)
        libc.timerfd_settime(timer, 0, struct.pack("4q", 0, 300_000_000, 0, 50_000_000), None)
        watch = libc.inotify_init()
        libc.inotify_add_watch(watch, b".", 0x100)
        open("new", "w").close()
        snapshot()
        same((edges.poll(0), os.eventfd_read(untold)), ([(untold, select.EPOLLIN)], 7))
        same((os.read(timer, 8)[0], os.read(watch, 99)[16:19]), (4, b"new"))
    """,
    "files, their offsets, dates and locks": """
        with open("kept", "w") as file:
            file.write("0123456789")
        closed, kept = os.open("/etc/passwd", os.O_RDONLY), os.open("kept", os.O_RDONLY)
        os.close(closed)
        os.read(kept, 4)
        gone = os.open("gone", os.O_RDWR | os.O_CREAT)
        os.write(gone, b"still here"), os.unlink("gone")
        fcntl.flock(kept, fcntl.LOCK_EX)
        before = [os.stat(name) for name in ("kept", "/etc/hosts", sys.executable)]
        last = os.open(sys.executable, os.O_RDONLY)
        os.read(last, 1)
        snapshot()
        same((os.read(kept, 9), os.read(last, 3)), (b"456789", b"ELF"))
        same(os.pread(gone, 99, 0), b"still here")
        same([os.stat(name) for name in ("kept", "/etc/hosts", sys.executable)] == before, True)
        same(libc.flock(os.open("kept", os.O_RDONLY), fcntl.LOCK_EX | fcntl.LOCK_NB), -1)
    """,
    "room that is reserved, and much memory": """
        log = os.open("log", os.O_RDWR | os.O_CREAT)
        os.posix_fallocate(log, 5000, 20_000_000)
        os.pwrite(log, b"entry", 3_000_000)
        much = mmap.mmap(-1, 10_000_000, mmap.MAP_PRIVATE)
        much.write(b"x" * 10_000_000)
        snapshot()
        os.ftruncate(log, 9_000_000), open("small", "w").write("x")
        same((os.fstat(log).st_blocks, os.stat("small").st_blocks), (2197 * 8, 8))
        same(os.lseek(log, 3_000_000, os.SEEK_HOLE), 733 * 4096)
        same((os.pread(log, 6, 3_000_000), os.fstat(log).st_blksize), (b"entry\\0", 4096))
        same(libc.posix_fallocate(log, ctypes.c_long(0), ctypes.c_long(1 << 40)), errno.ENOSPC)
        much.madvise(mmap.MADV_DONTNEED, 4096 * 1000, 4096)
        same(much[:].count(b"x"), 10_000_000 - 4096)
    """,
    "shared and protected memory": """
        shared = mmap.mmap(-1, 8192)
        named = os.open("/dev/shm/named", os.O_RDWR | os.O_CREAT)
        os.ftruncate(named, 8192)
        with mmap.mmap(named, 8192) as once:
            once[5000:5004] = b"once"
        private = mmap.mmap(-1, 8192, mmap.MAP_PRIVATE)
        private[0] = private[4096] = 9
        place = ctypes.c_void_p(ctypes.addressof(ctypes.c_char.from_buffer(private)))
        libc.mprotect(place, 4096, 0)
        if os.fork() == 0:
            shared[0] = 1
            time.sleep(0.9)
            shared[1] = 2
            os._exit(0)
        snapshot()
        libc.mprotect(place, 4096, 1)
        private.madvise(mmap.MADV_DONTNEED, 4096, 4096)
        same((shared[:2], os.pread(named, 4, 5000)), (b"\\1\\2", b"once"))
        same((private[0], private[4096]), (9, 0))
    """,
    "threads, children and signals": """
        got = []
        signal.signal(signal.SIGUSR1, lambda *_: got.append("usr1"))
        signal.signal(signal.SIGALRM, lambda *_: got.append("alarm"))
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])
        os.kill(os.getpid(), signal.SIGUSR1)
        signal.setitimer(signal.ITIMER_REAL, 0.7)
        ended, asleep = subprocess.Popen("exit 3", shell=True), subprocess.Popen(["sleep", "9"])
        killed = subprocess.Popen(["sleep", "9"])
        killed.terminate(), killed.wait()
        go = threading.Event()
        thread = threading.Thread(target=lambda: go.wait() and got.append("thread"))
        thread.start()
        libc.prctl(15, b"named")
        snapshot()
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGUSR1])
        go.set(), thread.join(), asleep.terminate()
        same((got, ended.wait(), asleep.wait()), (["alarm", "usr1", "thread"], 3, -15))
        same(open("/proc/self/comm").read(), "named\\n")
    """,
    "terminals": """
        import tty
        master, slave = os.openpty()
        os.write(master, b"one\\ntwo\\n")
        os.read(slave, 99)
        raw_master, raw = os.openpty()
        tty.setraw(raw)
        snapshot()
        os.write(raw_master, b"no line")
        same((os.read(slave, 99), os.read(raw, 99)), (b"two\\n", b"no line"))
        same(os.read(master, 99), b"one\\r\\ntwo\\r\\n")
    """,
    "addresses, a tunnel and the local interface": """
        subprocess.run("ip address add 192.0.2.1/24 dev eth0".split(), check=True)
        tunnel = os.open("/dev/net/tun", os.O_RDWR)
        fcntl.ioctl(tunnel, 0x400454CA, struct.pack("16sH22x", b"tun0", 0x1001))
        subprocess.run("ip link set tun0 up; ip route add 198.51.100.0/24 dev tun0", shell=True)
        agent = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        agent.sendto(b"{}", ("127.0.0.1", 7470))
        snapshot()
        agent.sendto(b"through", ("198.51.100.1", 9))
        while not os.read(tunnel, 999).endswith(b"through"):
            pass
        same(b'"number":0' in agent.recv(999).replace(b" ", b""), True)
        socket.socket().bind(("192.0.2.1", 0))
    """,
}
OBSTACLES = {
    "a System V semaphore": "libc.semget(0, 1, 0o1600)",
    "a message queue": "libc.msgget(0, 0o1600)",
    "an inotify watch on reading": "libc.inotify_add_watch(libc.inotify_init(), b'.', 1)",
    "more memory than a fifth of --snapshot-memory": "much = b'x' * 30_000_000",
}


class SnapshotCase(RobotCase):
    clock = {"virtual": "100ms"}

    def pauses(self, *groups, moments=(200, 300, 400, 500), **keys):
        """A sweep whose runs differ in when the robots pause for a step, in milliseconds."""
        fault = {"kind": "pause", "from": "200ms", "for": "100ms"}
        keys = {"duration": "3s", "expect": {"programs_succeed": True}, "faults": [fault], **keys}
        vary = "faults.0.from=" + ",".join(f"{moment}ms" for moment in moments)
        return "sweep", self.scenario(*groups, **keys), "--vary", vary, "--runs", 1, "--threads", 1

    def verify(self, *words, program=(COVEY,), status=0):
        """How many runs were restored, how many differed, and the other notes."""
        told = call(*program, *words, "--verify-snapshots", status=status, timeout=600).stderr
        *notes, last = re.findall(r"^note: (.*cold start.*)", told, re.M)
        counts = re.fullmatch(r".*, (\d+) of them restored from snapshots; (\d+) differed", last)
        return int(counts[1]), int(counts[2]), notes

    def assertRestores(self, *words, least=3, **settings):
        restored, differed, notes = self.verify(*words, **settings)
        self.assertEqual((differed, notes), (0, []))
        self.assertGreaterEqual(restored, least)


def script(text):
    return python(START + textwrap.dedent(text) + "\nprint('done')")


DONE = {"programs_succeed": True, "all_print": "done"}


class Objects(SnapshotCase):
    def test_each_family_comes_back(self):
        for name, text in FAMILIES.items():
            with self.subTest(name):
                self.run_robots(script(text), duration="3s", expect=DONE)
                self.assertRestores(*self.pauses(script(text), expect=DONE))

    def test_an_ordinary_user_needs_no_more(self):
        words = self.pauses(script(FAMILIES["threads, children and signals"]), expect=DONE)
        self.assertRestores(*words, program=self.as_ordinary_user())

    def test_an_obstacle_is_named_and_starts_cold(self):
        for name, text in OBSTACLES.items():
            with self.subTest(name):
                words = self.pauses(script(text + "\nsnapshot()"), expect=DONE)
                note = f"agent 1 needed cold starts, since a snapshot cannot hold {name}"
                self.assertEqual(self.verify(*words, "--snapshot-memory", "128MiB"), (0, 0, [note]))

    def test_later_snapshots_build_on_earlier_ones(self):
        text = "for turn in range(8):\n snapshot()\n open('log', 'a').write(str(turn))\n"
        robot = script(text + "same(open('log').read(), '01234567')")
        moments = 2500, 2600, 4500, 4600, 6500, 6600, 6700
        self.assertRestores(
            *self.pauses(robot, moments=moments, duration="9s", expect=DONE), least=6
        )

    def test_a_power_cut_takes_back_what_was_written_before_the_snapshot(self):
        robot = script("""
            if os.path.exists("file"):
                same(open("file").read(), "synced")
            else:
                file = os.open("file", os.O_WRONLY | os.O_CREAT)
                os.write(file, b"synced"), os.sync(), os.write(file, b" and not")
                snapshot()
        """)
        cut = {"kind": "power_cut", "from": "200ms", "for": "100ms", "unsynced": "lost"}
        self.assertRestores(*self.pauses(robot, faults=[cut], expect=DONE))

    def test_a_fault_may_wait_for_what_a_start_up_does(self):
        work = "sleep 0.002; for n in 1 2 3; do echo $n; echo $n >> $COVEY_DISK/f; done; sleep 1"
        for kind, cue in ("power_cut", "disk_call"), ("crash", "prints"):
            with self.subTest(kind):
                fault = {"kind": kind, "when": {cue: 2 if cue == "disk_call" else "2"}, "for": "1s"}
                file = self.scenario(shell(work), duration="3s", faults=[fault])
                vary = "--vary", "faults.0.for=200ms,300ms,400ms"
                self.assertEqual(self.verify("sweep", file, *vary, "--runs", 1)[1:], (0, []))

    def test_random_calls_go_alike(self):
        command = ["/usr/bin/python3", str(ROOT / "tests/programs/random_calls.py"), "1", "60"]
        words = self.pauses({"count": 1, "command": command}, moments=range(200, 2600, 100))
        restored, differed, notes = self.verify(*words)
        self.assertEqual(differed, 0, notes)
        self.assertGreater(restored, 0)


class Images(SnapshotCase, ImageCase):
    def test_a_robot_from_an_image_comes_back(self):
        work = "i=0; while [ $i -lt 30000 ]; do i=$((i+1)); done"
        robot = self.robot(f"echo done > /tmp/f; ls /bin | wc -l; {work}; sleep 1; cat /tmp/f")
        self.assertRestores(*self.pauses(robot, expect=DONE))


class Trust(SnapshotCase):
    def test_a_run_that_differs_is_noticed_and_ends_the_snapshots(self):
        robot = script("snapshot()\nprint(os.fstat(os.pipe()[0]).st_ino)")  # The host counts these.
        restored, differed, notes = self.verify(*self.pauses(robot))
        self.assertEqual((restored, differed), (0, 1))
        self.assertRegex(notes[0], r"\(seed \d+; their programs part after 1\b.*\), so all later")

    def test_no_trial_sees_what_another_has_written(self):
        for folder in "/tmp", "/var/tmp", "/run", "/dev/shm", "$HOME", "$COVEY_DISK":
            with self.subTest(folder):
                robot = shell(f"sleep 1; mkdir {folder}/covey-trial-was-here")
                self.assertEqual(self.verify(*self.pauses(robot))[1:], (0, []))

    def test_nothing_outlives_a_hunt_that_is_killed(self):
        def descendants(process):
            found = call("pgrep", "-P", process, status=None).stdout.split()
            return [int(one) for child in found for one in (child, *descendants(child))]

        def is_gone(process):
            return call("ps", "-o", "stat=", "-p", process, status=None).stdout[:1] in ("", "Z")

        word = f"marked-{os.getpid()}"
        robot = script("while True: snapshot()")
        robot["command"].append(word)
        words = COVEY, "hunt", self.scenario(robot, duration="60s"), "--threads", "2"
        with subprocess.Popen(words, stderr=subprocess.DEVNULL, cwd=self.folder) as hunt:
            eventually(lambda: processes_with(word))
            below = descendants(hunt.pid)
            hunt.send_signal(signal.SIGKILL)
        self.assertGreaterEqual(len(below), 3)
        eventually(lambda: all(map(is_gone, below)) and not processes_with(word))


class Commands(SnapshotCase):
    def test_a_hunt_finds_and_shrinks_the_same_without_them(self):
        def hunt(*words):
            dispenser = ROOT / "examples/dispenser/dispenser.yaml"
            done = covey("hunt", dispenser, "--json", *words, status=1, cwd=self.folder)
            saved = (self.folder / "dispenser-failure.yaml").read_text()
            return json.loads(done.stdout)["runs"], saved

        self.assertEqual(hunt(), hunt("--no-snapshots"))
        dispenser = ROOT / "examples/dispenser/dispenser.yaml"
        failure = self.folder / "dispenser-failure.yaml"
        mended = "--set", "agents.env.MENDED=1"
        self.assertRestores("retest", dispenser, failure, *mended, "--runs", 12, least=1)

    def test_inspect_stops_at_each_moment(self):
        robot = script("while True:\n open('log', 'a').write('.')\n snapshot()")
        moments = "--at", "0.5s", "--at", "2.5s", "--at", "1.5s"
        look = "--", "sh", "-c", "cat $COVEY_DISK/log; echo"
        shown = covey("inspect", self.scenario(robot, duration="9s"), *moments, *look)
        self.assertEqual(shown.stdout.split(), [".", "...", ".."])

    def test_options_that_would_do_nothing_are_refused(self):
        file = self.scenario(script(""), duration="1s")
        for words, remedy in (
            (("hunt", file, "--snapshot-memory", "1MiB"), "from 16MiB"),
            (("hunt", file, "--snapshot-memory", "lots"), "as in 4GiB"),
            (("hunt", file, "--no-snapshots", "--verify-snapshots"), "keep one"),
            (("hunt", "paper", "--snapshot-memory", "1GiB"), "remove it"),
            (("sweep", file, "--verify-snapshots"), "remove it"),
        ):
            self.assertIn(remedy, covey(*words, status=2, cwd=self.folder).stderr)


class Middleware(SnapshotCase):
    def test_ros_2_grpc_zenoh_and_etcd_come_back_under_random_faults(self):
        build = COVEY.parent
        path = f"PATH={build}/middleware-venv/bin:{os.environ['PATH']}:{build}/programs/usr/bin"
        for name in "ros", "grpc", "zenoh", "etcd":
            with self.subTest(name):
                words = "hunt", PROGRAMS / f"{name}.yaml", "--runs", 6, "--set", "duration=4s"
                words += "--out", self.folder / "failure.yaml"
                restored, differed, notes = self.verify(*words, program=("env", path, COVEY))
                self.assertEqual(differed, 0, notes)
                self.assertGreater(restored, 0)


if __name__ == "__main__":
    unittest.main()
