"""What robots see in virtual time is what they would on Linux. The expected values are the real
kernel's, from a run beside it or from its documented constants."""

import re
import unittest

from compare_clocks import CLOCKS, Comparison
from harness import call, covey
from robot_harness import IDLE, VIRTUAL_TIME, RobotCase, python, shell

LARGE_DATAGRAMS = """
    import socket, time
    link = socket.socket(socket.AF_INET{family}, socket.SOCK_DGRAM)
    for second in range(900):
        link.sendto(str(second // 10).encode().ljust(60_000), ("agent-2", 7000))
        time.sleep(0.1)
"""
COUNTER = """
    import socket
    link = socket.socket(socket.AF_INET6, socket.SOCK_DGRAM)
    link.bind(("", 7000))
    while True:
        print(int(link.recv(9)))
"""
SPIN = """
    #include <pthread.h>
    #include <stdio.h>
    #include <unistd.h>
    static volatile int is_ready;
    static void* prepare(void* none) { sleep(2); is_ready = 1; return none; }
    int main(void) {
      pthread_t other;
      pthread_create(&other, 0, prepare, 0);
      while (!is_ready) {}
      puts("freed");
    }
"""


class BesideTheKernel(Comparison):
    def test_random_calls_observe_the_same(self):
        self.assertEqual(list(self.differences_in_calls(1, 40)), [])


class Network(Comparison):
    clock = VIRTUAL_TIME

    def test_tcp_takes_the_times_of_its_constants(self):
        for words, seconds in {
            "request 14000": 0.02,  # Ten segments go in the first round trip.
            "two_writes 20": 0.02 + 0.04 + 0.02,  # Nagle waits for a delayed ACK.
            "connect": 1 + 2 + 4,
            "user_timeout": 0.22 + 5,
            "retries": 0.22 * 31,
        }.items():
            measured = self.tcp_seconds(VIRTUAL_TIME, words.split())
            self.assertAlmostEqual(measured, seconds, delta=seconds / 50, msg=words)

    def test_lost_fragments_stall_a_receiver_until_they_expire(self):
        for family, lifetime in ("", 30), ("6", 60):
            loss = {"kind": "loss", "p": 0.1, "from": "1s", "until": "15s"}
            sender = python(LARGE_DATAGRAMS.format(family=family))
            self.run_robots(sender, python(COUNTER), faults=[loss], duration="80s")
            seconds = list(map(int, self.log(2).split()))
            self.assertEqual(seconds.count(lifetime - 5), 0)
            self.assertEqual(seconds.count(lifetime + 10), 10)

    def test_two_that_connect_to_each_other_at_once_get_one_connection(self):
        script = """
            import os, socket
            other = f"agent-{3 - int(os.environ['COVEY_ID'])}", 7000
            link = socket.socket()
            link.bind(("", 7000))
            link.connect(other)
            link.sendall(b"hello")
            print(link.recv(9))
        """
        for clock in CLOCKS:
            self.run_robots(
                python(script, count=2), clock=clock, radio={"latency": "400ms"}, duration="2500ms"
            )
            self.assertEqual([self.log(1), self.log(2)], 2 * ["b'hello'\n"])

    def test_tcp_finds_the_mtu_of_a_path(self):
        route = "ip route add 198.18.0.$((4 - COVEY_ID)) via 198.18.0.2"
        self.run_robots(
            shell(f"{route}; sleep 1; seq 30000 | socat -u - TCP:agent-3:7000"),
            shell("sysctl -q net.ipv4.ip_forward=1; ip route add 198.18.0.3 dev eth0 mtu lock 900"),
            shell(f"{route}; socat -u TCP-LISTEN:7000 - | wc -l"),
            duration="2s",
        )
        self.assertEqual(self.log(3), "30000\n")

    def test_arping_is_answered_and_a_new_mac_address_works(self):
        script = """
            arping -c 1 -I eth0 198.18.0.2 &&
                ip link set eth0 address 06:00:00:00:00:09 && ping -c 1 agent-2
        """
        for clock in CLOCKS:
            self.run_robots(shell(script), IDLE, clock=clock)
            self.assertIn("Unicast reply from 198.18.0.2", self.log())

    def test_tcpdump_sees_each_packet_at_its_virtual_time(self):
        self.run_robots(
            shell("tcpdump -Z root -n -tttt -c 6 icmp"),
            shell("sleep 2; ping -c 3 agent-1"),
            words=["--verify"],
        )
        times = re.findall(r"^(2025-01-01 00:00:0\d)\.00\d+ IP", self.log(), re.MULTILINE)
        self.assertEqual([int(time[-1]) for time in times], [2, 2, 3, 3, 4, 4])


class Computing(RobotCase):
    clock = VIRTUAL_TIME

    def test_calls_that_move_data_cost_a_constant_time(self):
        script = """
            import os, time
            source, sink = os.pipe()
            for count in 1000, 10_000:
                start = time.monotonic()
                for _ in range(count):
                    os.write(sink, b".")
                    os.read(source, 1)
                print(round((time.monotonic() - start) / count * 1e6))
        """
        self.run_robots(python(script))
        self.assertEqual(self.log().split(), ["2", "2"])

    def test_a_loop_on_the_clock_takes_strides(self):
        script = """
            import itertools, time
            end = time.monotonic() + 0.5
            rounds = next(n for n in itertools.count() if time.monotonic() > end)
            print(rounds, time.monotonic() - end)
        """
        self.run_robots(python(script))
        rounds, late = map(float, self.log().split())
        self.assertLess(rounds, 5000)
        self.assertLess(late, 0.01)

    def test_a_thread_that_spins_on_memory_is_freed_by_another(self):
        call("cc", "-O1", "-pthread", "-o", self.folder / "spin", self.write("spin.c", SPIN))
        run = self.run_robots({"count": 1, "command": ["./spin"]}, words=["--verify"])
        self.assertEqual((self.log(), run["steps"]), ("freed\n", 21))

    def test_a_thread_that_signals_itself_starves_no_other(self):
        script = """
            import os, signal, threading, time
            signal.signal(signal.SIGUSR1, lambda *_: None)
            def storm():
                for _ in range(50_000):
                    signal.raise_signal(signal.SIGUSR1)
                os._exit(1)
            threading.Thread(target=storm).start()
            time.sleep(0.001)
            os._exit(0)
        """
        self.run_robots(python(script))

    def test_a_thread_that_hangs_keeps_its_output(self):
        file = self.scenario(
            shell("echo so far; n=0; while [ $n -lt 50000000 ]; do n=$((n + 1)); done")
        )
        covey("run", file, "--timeout", "0.5s", "--logs", self.folder / "logs", status=3)
        self.assertEqual(self.log(), "so far\n")


class Machine(RobotCase):
    clock = VIRTUAL_TIME

    def test_no_real_time_or_chance_comes_by_a_side_door(self):
        script = """
            import ctypes, os, subprocess
            source, sink = os.pipe()
            for name in "/dev/urandom", "/proc/uptime", "/proc/sys/kernel/random/uuid":
                os.sendfile(sink, os.open(name, os.O_RDONLY), None, 20)
                os.splice(os.open(name, os.O_RDONLY), sink, 20)
            print(os.read(source, 999), os.statvfs("/usr"), flush=True)
            libc, memory = ctypes.CDLL(None), (ctypes.c_long * 14)()
            libc.shmctl(libc.shmget(0, 99, 0o600), 2, memory)
            print("made at", memory[9], flush=True)
            exit(subprocess.call("ip tuntap add tap0 mode tap && ip link show tap0", shell=True))
        """
        self.assertRepeats(self.scenario(python(script), expect={"programs_succeed": True}))
        self.assertIn("made at 1735689600", self.log())

    def test_root_may_raise_priorities_and_lock_memory(self):
        lock = "import ctypes; exit(ctypes.CDLL(None).mlockall(3))"
        for clock in CLOCKS:
            self.run_robots(
                shell(f"chrt -f 10 nice -n -5 /usr/bin/python3 -c '{lock}'"), clock=clock
            )
            self.assertEqual(self.log(), "")

    def test_a_robot_sets_only_its_own_clock(self):
        self.run_robots(
            shell("date -s 2030-05-06 >/dev/null; sleep 1; date +%F"), shell("sleep 1; date +%F")
        )
        self.assertEqual((self.log(1), self.log(2)), ("2030-05-06\n", "2025-01-01\n"))

    def test_a_certificate_of_today_is_valid_with_that_date(self):
        pem = self.folder / "robot.pem"
        request = [
            "openssl",
            "req",
            "-x509",
            "-newkey",
            "ed25519",
            "-nodes",
            "-subj",
            "/CN=robot",
            "-days",
            "30",
            "-keyout",
        ]
        call(*request, self.folder / "robot.key", "-out", pem)
        robot = shell("openssl verify -CAfile robot.pem robot.pem")
        tomorrow = call("date", "-u", "-d", "tomorrow", "+%FT%T").stdout.strip()
        self.run_robots(robot, clock={"date": tomorrow})
        self.run_robots(robot, status=1)
        self.assertIn("not yet valid", self.log())

    def test_a_date_that_cannot_be_is_refused(self):
        for clock, cause in [
            ({"date": "2027-02-30"}, "a date in UTC"),
            ({"realtime": "100ms", "date": "2027-02-03"}, "in virtual time"),
        ]:
            self.assertIn(cause, covey("check", self.scenario(IDLE, clock=clock), status=2).stderr)

    def test_a_memfd_counts_as_memory(self):
        script = """
            import os, time
            file = os.memfd_create("frames")
            for _ in range(48):
                os.write(file, bytes(1 << 20))
            time.sleep(2)
        """
        for clock in CLOCKS:
            file = self.scenario(python(script, limits={"memory": "32MiB"}), clock=clock)
            self.assertIn("limits.memory", covey("run", file, status=3).stderr)


if __name__ == "__main__":
    unittest.main()
