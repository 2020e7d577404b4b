"""What a robot cannot do, and its limits. Each program stops by itself just past its limit."""

import json
import os
import re
import select
import socket
import unittest

from harness import COVEY, call, eventually, processes_with
from robot_harness import IDLE, VIRTUAL_TIME, RobotCase, python, shell


class AsTheTestsUser(RobotCase):
    def covey(self):
        return [COVEY]

    def run_file(self, file, *words, status=0):
        words = "run", file, "--json", "--logs", self.folder / "logs", *words
        return json.loads(call(*self.covey(), *words, status=status).stdout)

    def test_no_listener_of_the_machine_can_be_reached(self):
        tcp = self.enterContext(socket.create_server(("127.0.0.1", 0)))
        names = [str(self.folder / "socket"), f"\0{self.folder}"]
        listeners = [
            self.enterContext(socket.create_server(n, family=socket.AF_UNIX)) for n in names
        ]
        os.mkfifo(self.folder / "fifo")
        self.enterContext(open(os.open(self.folder / "fifo", os.O_RDONLY | os.O_NONBLOCK)))
        tries = f"""
            import os, socket
            for name in {[tcp.getsockname(), *names]}:
                family = socket.AF_UNIX if isinstance(name, str) else socket.AF_INET
                print(os.strerror(socket.socket(family).connect_ex(name)))
            try:
                os.open("fifo", os.O_WRONLY | os.O_NONBLOCK)
            except OSError as error:
                print(error.strerror)
        """
        self.run_robots(python(tries))
        expected = ["Connection refused"] * 3 + ["No such device or address"]
        self.assertEqual(self.log().splitlines(), expected)
        self.assertEqual(select.select([tcp, *listeners], [], [], 0)[0], [])

    def test_writes_are_the_robots_own_and_change_no_file_of_the_machine(self):
        self.write("note", "mine\n")
        self.write("other", "mine\n")
        name = self.folder.name
        writer = f"""
            cat note; echo changed > note; rm other; cat note
            for place in /tmp /run /var /var/log /var/lib /dev/shm ~ $COVEY_DISK; do
                mkdir -p $place/{name}-new || exit
            done
            for place in / /etc /usr /dev /sys /proc/sys/kernel/hostname /proc/sys/vm/swappiness; do
                test -w $place && echo $place is writable
            done
            mount -o remount,rw,bind / 2> /dev/null && echo remounted
            sysctl -w net.ipv4.ip_forward=1 && ip route add 10.0.0.0/8 via 198.18.0.2
        """
        reader = (
            f"await_step 10; cat note other; ls /tmp /run | grep {name}-new; ip -4 route | wc -l"
        )
        self.run_robots(shell(writer), shell(reader))
        self.assertEqual(self.log(1), "mine\nchanged\nnet.ipv4.ip_forward = 1\n")
        self.assertEqual(self.log(2), "mine\nmine\n2\n")
        self.assertEqual([(self.folder / n).read_text() for n in ("note", "other")], ["mine\n"] * 2)
        for place in "/tmp", "/run", "/var", "/var/log", "/dev/shm", os.path.expanduser("~"):
            self.assertFalse(os.path.exists(f"{place}/{name}-new"))

    def test_nothing_outlives_covey_even_after_sigkill(self):
        mark = f"100.{os.getpid()}"
        robot = {**shell(f"(setsid sleep {mark} &); exec sleep {mark}"), "count": 2}
        self.run_robots(robot, duration="1s")
        self.assertEqual(processes_with(mark), [])
        for backend in "actors", "processes":
            run = self.start(*self.covey(), "run", self.scenario(robot), "--backend", backend)
            eventually(lambda: len(processes_with(mark)) == 4)
            run.kill()
            eventually(lambda: not processes_with(mark))

    def test_the_limit_on_processes(self):
        forks = """
            import os, time
            for count in range(1, 13):
                try:
                    if os.fork() == 0:
                        time.sleep(100)
                except BlockingIOError:
                    break
            print(count)
        """
        self.run_robots(python(forks, limits={"processes": 10}), python(forks))
        self.assertEqual((self.log(1), self.log(2)), ("10\n", "12\n"))

    def test_the_limit_on_memory_counts_all_processes_and_short_peaks(self):
        twins = "import os, time; os.fork(); x = b'x' * 40 * 2**20; time.sleep({})"
        self.run_robots(python(twins.format(0.5), limits={"memory": "128MiB"}))
        for script in twins.format(30), "x = b'x' * 66 * 2**20":
            run = self.run_robots(python(script, limits={"memory": "64MiB"}), status=3)
            self.assertRegex(run["reason"], "agent 1 used .* limit is 64 MiB; raise limits.memory")

    def test_the_limit_on_files(self):
        writer = """
            for file in /tmp/big $COVEY_DISK/big; do
                head -c 1100K /dev/zero > $file; stat -c %s $file
            done
        """
        self.run_robots(shell(writer, limits={"files": "1MiB"}))
        self.assertEqual(re.findall(r"No space|\d{6,}", self.log()), ["No space", "1048576"] * 2)

    def test_the_limit_on_output_is_told_and_fails_a_check_that_it_blinds(self):
        talker = shell("seq 1000 1010", limits={"output": 50})
        self.assertIn("passed its limit of 50B", self.run_robots(talker)["warnings"][0])
        self.assertEqual(self.log().split(), [str(n) for n in range(1000, 1010)])
        run = self.run_robots(talker, expect={"never_prints": "1010"}, status=1)
        self.assertIn("cannot be checked", run["reason"])

    def test_the_limit_on_frames(self):
        sender = """
            import socket, time
            s = socket.socket(type=socket.SOCK_DGRAM)
            for _ in range(25):
                s.sendto(b"x", ("agent-2", 9))
            time.sleep(0.5)
        """
        run = self.run_robots(python(sender, limits={"frames": 10}), IDLE)
        # 15, unless a new second began in between.
        self.assertIn(run["messages"]["dropped_by"]["overflow"], range(5, 16))


@unittest.skipIf(os.geteuid() != 0, "the tests above were an ordinary user's")
class AsAnOrdinaryUser(AsTheTestsUser):
    def covey(self):
        return self.as_ordinary_user()

    def test_a_system_that_forbids_robots_gets_the_setting_to_change(self):
        file = self.scenario(IDLE)
        refusal = call(*self.as_ordinary_user(tun_mode="600"), "run", file, status=3).stderr
        self.assertIn("sudo chmod 666 /dev/net/tun", refusal)
        # This limit belongs to the new user namespace.
        forbid = 'echo 0 > /proc/sys/user/max_user_namespaces && exec "$@"'
        os.chmod(self.folder, 0o777)
        refusal = call("unshare", "-Ur", "sh", "-c", forbid, "sh", COVEY, "run", file, status=3)
        self.assertIn("sysctl user.max_user_namespaces=", refusal.stderr)


class InVirtualTime(AsTheTestsUser):
    clock = VIRTUAL_TIME


if __name__ == "__main__":
    unittest.main()
