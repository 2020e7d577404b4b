"""Unmodified programs on `networks`. In real time the kernel itself gives what they see."""

import json
import unittest

from browser import PageCase
from harness import ROOT, Swarm, call, covey, eventually, result, steps
from image_harness import ImageCase
from robot_harness import IDLE, VIRTUAL_TIME, RobotCase, python, shell

SITE = {
    "lan": {"kind": "wired", "latency": "200us", "mtu": 9000},
    "wlan": {"kind": "wifi", "access_points": [[0, 0], [60, 0]], "bridge": "lan"},
    "long": {"kind": "radio", "range": "5km", "mtu": 250, "channel": {"rate": "50kbit"}},
}
WIRE = {"lan": {"kind": "wired"}}
PRELUDE = """
import errno, json, select, socket, struct, time
def await_step(number):
    with socket.socket(type=socket.SOCK_DGRAM) as agent:
        agent.connect(("127.0.0.1", 7470))
        while agent.send(b"{}") and json.loads(agent.recv(9999))["step"]["number"] < number:
            time.sleep(0.02)
def outcome(work):
    start = time.monotonic()
    try:
        work()
        name = "ok"
    except OSError as error:
        name = errno.errorcode[error.errno]
    print(name, round(time.monotonic() - start))
"""
ECHO = shell("socat TCP6-LISTEN:7,fork PIPE")


def program(script, **keys):
    robot = python(script, **keys)
    robot["command"][-1] = PRELUDE + robot["command"][-1]
    return robot


def during(kind, first, end=None, **keys):
    return {"kind": kind, "agents": [1], "from": first, **({"until": end} if end else {}), **keys}


class Programs(RobotCase):
    def run_until_done(self, *groups, networks=WIRE, **keys):
        """Until the first robot has printed "done". It gives that one's other lines."""
        expect = {"programs_succeed": True, "all_print": [{"agents": [1], "pattern": "^done$"}]}
        keys = {"duration": "60s", "goal": {"kind": "checks"}, "expect": expect, **keys}
        run = self.run_robots(*groups, networks=networks, **keys)
        self.assertEqual(run["warnings"], [])
        self.assertEqual(run["reproducible"], self.clock == VIRTUAL_TIME)
        return self.log_lines()[:-1]

    def log_lines(self):
        return min((self.folder / "logs").glob("*.log")).read_text().splitlines()

    def test_interfaces_addresses_and_names(self):
        script = """
            ip -o -4 address | awk '{print $2, $4}'
            cat /sys/class/net/wlan0/mtu /sys/class/net/lora0/mtu
            for name in server base base.long base.lan agv; do getent ahostsv4 $name | head -1; done
            ping -q -c 1 -s 2000 base.long > /dev/null || exit
            ping -q -6 -c 1 server > /dev/null && echo done
        """
        lines = self.run_until_done(
            shell(script, name="agv", networks={"wlan0": "wlan", "lora0": "long"}),
            {**IDLE, "name": "server"},
            {**IDLE, "name": "base", "networks": ["long", "lan"]},
            networks=SITE,
        )
        self.assertEqual(lines[1:5], ["wlan0 198.18.0.1/19", "lora0 198.18.32.1/19", "1500", "250"])
        self.assertEqual(
            [line.split()[0] for line in lines[5:]],
            ["198.18.0.2", "198.18.0.3", "198.18.32.3", "198.18.0.3", "198.18.0.1"],
        )

    def test_a_robot_forwards_between_two_networks(self):
        networks = {"left": {"kind": "wired"}, "right": {"kind": "wifi"}}
        route = "ip route add 198.18.{}.0/19 via 198.18.{}.2"
        lines = self.run_until_done(
            shell(route.format(32, 0) + "; await_step 5; ping -c 1 agent-3; echo done"),
            shell("echo 1 > /proc/sys/net/ipv4/ip_forward", networks=["left", "right"]),
            shell(route.format(0, 32), networks=["right"]),
            networks=networks,
        )
        self.assertRegex(lines[1], r"from agent-3 \(198.18.32.3\).* ttl=63")

    def test_a_lost_carrier_shows_in_netlink_and_in_the_errors_of_a_send(self):
        script = """
            import threading
            links = socket.socket(socket.AF_NETLINK, socket.SOCK_RAW)
            links.bind((0, 1))
            def await_link():
                flags = struct.unpack_from("I", links.recv(9999), 24)[0]
                print(flags & 0x10041, open("/sys/class/net/eth0/carrier").read().strip())
            radio = socket.socket(type=socket.SOCK_DGRAM)
            radio.setsockopt(socket.IPPROTO_IP, 11, 1)  # IP_RECVERR
            radio.connect(("198.18.0.2", 9))
            radio.send(b"x")
            outcome(lambda: radio.recv(9))
            await_link()
            outcome(lambda: radio.sendto(b"x", ("224.0.0.1", 9)))
            outcome(lambda: radio.send(b"x"))
            outcome(lambda: radio.recv(9))
            for peer in "198.18.0.3", "fd63:6f76:6579::2":
                outcome(lambda: socket.create_connection((peer, 7)))
            await_link()
            outcome(lambda: socket.create_connection(("198.18.0.2", 7)))
            print("done")
        """
        lines = self.run_until_done(
            program(script), ECHO, IDLE, faults=[during("link_down", "2s", "13s")]
        )
        gone = ["EHOSTUNREACH 3"] * 3
        self.assertEqual(lines[:-1], ["ECONNREFUSED 0", "1 0", "ok 0", "ok 0", *gone, "65601 1"])
        # In real time a SYN at the very moment of the carrier may be lost, and repeated.
        self.assertRegex(lines[-1], "ok 0" if self.clock == VIRTUAL_TIME else "ok [01]")

    def test_tcp_outlasts_a_lost_carrier_unless_it_has_a_timeout(self):
        script = """
            await_step(10)
            patient, hasty = (socket.create_connection(("198.18.0.2", 7)) for _ in range(2))
            hasty.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, 4000)
            await_step(21)
            patient.sendall(bytes(10000))
            hasty.send(b"x")
            outcome(lambda: hasty.recv(1))
            print(len(patient.recv(10000, socket.MSG_WAITALL)))
            print("done")
        """
        lines = self.run_until_done(program(script), ECHO, faults=[during("link_down", "2s", "8s")])
        self.assertEqual(lines, ["EHOSTUNREACH 4", "10000"])

    def test_a_new_address_strands_sockets_and_the_name_follows(self):
        script = """
            changes = socket.socket(socket.AF_NETLINK, socket.SOCK_RAW)
            changes.bind((0, 0x10))
            await_step(10)
            patient, hasty = (socket.create_connection(("198.18.0.2", 7)) for _ in range(2))
            hasty.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, 2000)
            radio = socket.socket(type=socket.SOCK_DGRAM)
            radio.connect(("198.18.0.2", 9))
            for _ in range(2):
                change = changes.recv(9999)
                print(change[4], socket.inet_ntoa(change[28:32]))
            await_step(22)
            print(socket.gethostbyname("agent-1"))
            outcome(lambda: radio.send(b"x"))
            print(socket.create_connection(("198.18.0.2", 7)).getsockname()[0])
            patient.send(b"late")
            hasty.send(b"x")
            try:
                hasty.recv(1)
            except OSError as error:
                print(errno.errorcode[error.errno])
            print(patient.recv(9), socket.gethostbyname("agent-1"))
            print("done")
        """
        asker = shell("await_step 25; ping -4 -c 1 agent-1")
        lines = self.run_until_done(
            program(script), ECHO, asker, faults=[during("new_address", "2s", "7s")]
        )
        new, old = "198.18.1.1", "198.18.0.1"
        self.assertEqual(
            lines,
            [f"20 {new}", f"21 {old}", new, "ENETUNREACH 0", new, "ETIMEDOUT", f"b'late' {old}"],
        )
        self.assertIn(f"64 bytes from agent-1 ({new})", self.log(3))

    def test_a_drone_falls_back_to_its_slow_link_and_returns(self):
        words = "--set", f"clock={json.dumps(self.clock)}", "--backend", "processes"
        self.run_file(ROOT / "examples/two_links/two_links.yaml", *words)
        self.assertEqual(self.log_lines(), ["hears drone", "hears drone.long", "hears drone"])

    def test_a_frame_that_is_too_large_for_the_far_side_of_a_bridge_is_lost(self):
        pinger = shell("ping -c 1 -W 0.3 -s 3000 agent-2; ping -c 1 agent-2")
        run = self.run_robots(pinger, {**IDLE, "networks": "wlan"}, networks=SITE)
        self.assertEqual(run["messages"]["dropped_by"], {"too_big": 1})


class ProgramsInVirtualTime(Programs):
    clock = VIRTUAL_TIME


class Confined(ImageCase):
    def test_an_ordinary_users_image_loses_its_carrier_and_its_address(self):
        script = "sleep 1.5; grep -w agv /etc/hosts; cat /sys/class/net/eth0/carrier"
        faults = [during("link_down", "1s"), during("new_address", "1s")]
        file = self.scenario(self.robot(script, name="agv"), networks=WIRE, faults=faults)
        ran = call(*self.as_ordinary_user(), "run", file, "--logs", self.folder / "logs", "--json")
        self.assertEqual(json.loads(ran.stdout)["warnings"], [])
        self.assertRegex(
            self.log_of("agv"), r"^198.18.1.1 agv .*\nfd63:6f76:6579::101 agv .*\n0\n$"
        )


class Site(RobotCase):
    """A vehicle passes two access points, and leaves their range."""

    clock = VIRTUAL_TIME

    def site(self, script="ping -q -i 0.05 -s 3000 server & ping -b 255.255.255.255", **keys):
        drive = {"waypoints": [[20, 0], [150, 0]], "speed": 20}
        return self.scenario(
            {**shell("ping -q -i 0.1 agv-1"), "name": "server", "networks": ["lan", "long"]},
            shell(script, name="agv", count=2, networks=["wlan", "long"], mobility=drive),
            **{"networks": SITE, "duration": "6s", **keys},
        )


class Tools(Site):
    def test_it_repeats_on_every_backend_through_every_fault(self):
        faults = [
            during("link_down", "1s", "1.5s", agents=["agv-1"]),
            during("new_address", "2s", agents=["agv-2"], network="wlan"),
            {"kind": "access_point_down", "access_point": 1, "from": "2.5s", "until": "3s"},
            {"kind": "crash", "agents": ["agv-2"], "from": "3.3s", "until": "3.6s"},
            {"kind": "delay", "time": "5ms", "jitter": "5ms", "network": "wlan"},
        ]
        fading = {**SITE["wlan"], "path_loss": {"exponent": 3, "nakagami": 1}}
        script = (
            "socat -u /dev/zero TCP:server:7,readbytes=300000 & ping server.long & ping -i 0.02 agv"
        )
        file = self.site(script, faults=faults, networks={**SITE, "wlan": fading})
        self.assertRepeats(file)
        self.run_file(file, "--trace", self.trace)
        covey("replay", self.trace, "--allow-exec")

    def test_udp_reaches_the_closed_forms(self):
        wifi = {"wlan": {"kind": "wifi", "standard": "a", "rate": "54Mbit"}}
        counter = {"count": 1, "command": ["python3", str(ROOT / "bench/datagrams.py"), "0.5", "1"]}
        for peer, gap, megabits in ("agent-1", "0.0003", 29.9), ("255.255.255.255", "0.001", 5.4):
            sender = {"count": 1, "command": [*counter["command"], peer, gap]}
            self.run_robots(counter, sender, networks=wifi)
            self.assertAlmostEqual(int(self.log()) * 1472 * 8 / 1e6, megabits, delta=megabits / 80)

    def test_check_export_and_the_capture_tell_of_each_link(self):
        file = self.site()
        text = covey("check", file).stdout
        self.assertRegex(text, r"wlan: wifi, 802.11n, range 51.4 m.*198.18.0.0/19, bridged to lan")
        self.assertIn("eth1, 198.18.32.2 to 198.18.32.3", text)
        [_, _, long] = result("check", file)["networks"]
        self.assertEqual((long["range_metres"], len(long["members"])), (5000, 3))
        self.run_file(file, "--trace", self.trace, "--pcap", self.folder / "c.pcapng")
        links = [step["agents"][1]["links"][0] for step in steps(self.trace)]
        self.assertEqual(
            [
                (links[n].get("access_point"), links[n].get("roaming"), links[n]["carrier"])
                for n in (0, 8, 20, 50)
            ],
            [(0, False, True), (1, True, True), (1, False, True), (None, None, False)],
        )
        self.assertEqual((links[0]["rate"], links[44]["rate"]), (65e6, 26e6))
        fields = "-T", "fields", "-e", "frame.interface_name"
        names = call("tshark", "-r", self.folder / "c.pcapng", *fields).stdout.split()
        self.assertEqual(set(names), {"server.lan", "agv-1.wlan", "agv-2.wlan"})

    def test_a_hunt_finds_the_one_lease_that_breaks_a_cached_address(self):
        script = """
            peer = socket.gethostbyname("agent-2.wlan")
            radio = socket.socket(type=socket.SOCK_DGRAM)
            radio.connect((peer, 9))
            for _ in range(40):
                time.sleep(0.1)
                try:
                    radio.send(b"x")
                except OSError as error:
                    assert error.errno != errno.ENETUNREACH
        """
        both = {"networks": ["wlan", "long"]}
        file = self.scenario(
            program(script, **both),
            {**IDLE, **both},
            networks=SITE,
            duration="5s",
            expect={"programs_succeed": True},
        )
        found = result("hunt", file, cwd=self.folder, status=1)
        self.assertRegex(
            found["failure"]["sentence"],
            r"after agent 1 had another address on wlan from \S+ s to \S+ s$",
        )
        self.run_file(self.folder / found["scenario"], status=1)

    def test_a_sweep_varies_the_keys_of_a_network(self):
        file = self.site(duration="2s", metrics={"air": {"var": "air_load"}})
        words = (
            "--vary",
            "networks.wlan.rate=6.5Mbit,65Mbit",
            "--vary",
            "networks.wlan.roam_time=0s,1s",
        )
        cells = result("sweep", file, "--runs", 1, *words)["cells"]
        slow, slow_and_deaf, fast, _ = (cell["metrics"]["air"]["mean"] for cell in cells)
        self.assertGreater(slow, 4 * fast)
        self.assertGreater(slow, 1.5 * slow_and_deaf)

    def test_live_control_takes_a_carrier_away_and_gives_it_back(self):
        file = self.scenario(shell("ip monitor link"), networks=WIRE, duration="1000h")
        words = "run", file, "--logs", self.folder / "logs", "--pace", "10ms"
        swarm = Swarm(self, words)
        swarm.await_steps(3)
        swarm.fault("add", "link_down", "network=lan")
        eventually(lambda: "NO-CARRIER" in self.log())
        swarm.fault("heal", "link_down")
        eventually(lambda: "LOWER_UP" in self.log())
        swarm.interrupt()

    def test_dds_discovery_takes_more_of_the_air_in_a_larger_swarm(self):
        words = "--vary", "agents.env.DISCOVERY=multicast,peers", "--vary", "agents.count=3,6"
        cells = result("sweep", ROOT / "examples/dds/discovery.yaml", "--runs", 1, *words)["cells"]
        self.assertEqual([cell["metrics"]["percent_known"]["mean"] for cell in cells], [100] * 4)
        air = [cell["metrics"]["air"]["mean"] for cell in cells]
        self.assertGreater(air[1], 4 * air[0])
        self.assertGreater(air[3], 4 * air[2])


class Page(PageCase, Site):
    def test_it_shows_access_points_roams_rates_and_the_air(self):
        self.run_file(self.site(), "--report", self.page, "--trace", self.trace)
        for _ in "from the run", "from its trace":
            self.open()
            self.assertTrue(self.find("#access-point-key").is_displayed())
            for step, text in (0, "AP 0, 65 Mbit/s"), (8, "joins AP 1"), (50, "no carrier"):
                self.scrub(step)
                self.assertIn(text, self.texts("#agents tbody tr")[1])
            self.assertIn("air", self.texts("#agents th"))
            self.find("#agent").send_keys("2")
            self.assertEqual(
                self.texts("#links li"),
                ["4.6 s wlan: no carrier", "0.8 s wlan: roams from AP 0 to AP 1"],
            )
            covey("report", self.trace, "-o", self.page)


if __name__ == "__main__":
    unittest.main()
