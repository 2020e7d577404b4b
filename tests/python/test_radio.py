"""Movement, signal strength and the shared channel, on each backend, for robots and on the page."""

import csv
import json
import shutil
import unittest

import robot_harness
from browser import PageCase
from harness import ROOT, Case, changes, covey, python, result, steps
from robot_harness import REAL_TIME, SPLITS, VIRTUAL_TIME, RobotCase

MIXED = ROOT / "tests/fuzz/inputs/scenario/radio.yaml"
WALK = ROOT / "tests/fuzz/inputs/movement/walk.ns_movements"
SAMPLES = ROOT / "tests/samples/v2"


def at(x, y=0):
    return {"waypoints": [[x, y]]}


def messages(trace):
    return [json.loads(line) for line in covey("export", trace, "--messages").stdout.splitlines()]


class Controllers(Case):
    def test_every_backend_gives_the_same_run_and_its_trace_needs_no_other_file(self):
        walk = shutil.copy(WALK, self.folder)
        words = MIXED, *changes(max_steps=60, goal__kind="none", agents__0__mobility={"file": walk})
        seen = []
        for split in SPLITS:
            run = result("run", *words, *split, "--trace", self.trace)
            self.assertBalanced(run)
            seen.append((run["digest"], run["messages"], steps(self.trace), messages(self.trace)))
            self.assertEqual(seen[-1], seen[0], split)
        self.assertLessEqual({"signal", "congestion"}, set(run["messages"]["dropped_by"]))
        (self.folder / WALK.name).unlink()
        covey("replay", self.trace)
        covey("report", self.trace, "-o", self.folder / "page.html")

    def test_the_sample_trace_exports_and_replays_as_it_did(self):
        trace = SAMPLES / "movement.mcap"
        self.assertEqual(covey("export", trace).stdout, (SAMPLES / "movement.jsonl").read_text())
        covey("replay", trace)

    def test_only_agents_on_a_path_export_a_position(self):
        groups = [{"mobility": at(12.5, 3)}, {"count": 1, "start": [1, 1]}]
        file = self.write("s.json", json.dumps({"agents": groups, "max_steps": 1}))
        covey("run", file, *changes(world={"size": 2, "cell_size": 10}), "--trace", self.trace)
        mover, walker = steps(self.trace)[0]["agents"]
        self.assertEqual((mover["position"], mover["cell"]), ([12.5, 3], [1, 0]))
        self.assertNotIn("position", walker)
        rows = csv.DictReader(covey("export", self.trace, "--format", "csv").stdout.splitlines())
        self.assertEqual([row["position_x"] for row in rows], ["12.5", ""] * 2)

    def test_programs_and_classes_get_the_strength(self):
        self.write(
            "ear.py",
            """
            import covey

            class Ear(covey.Controller):
                def step(self, seen):
                    self.send_all("hello")
                    for message in seen.inbox:
                        self.report(rssi=message.rssi)
            """,
        )
        self.write(
            "lines.py",
            """
            import json, sys
            for line in sys.stdin:
                inbox = json.loads(line).get("step", {}).get("inbox", [])
                report = {"rssi": message["rssi"] for message in inbox}
                print(json.dumps({"broadcast": {"body": 1}, "report": report}), flush=True)
            """,
        )
        groups = [
            {"controller": {"python": "ear.py:Ear"}, "mobility": at(0)},
            {"controller": python("lines.py"), "mobility": at(10)},
        ]
        radio = {"path_loss": {"exponent": 3}}
        file = self.write("s.json", json.dumps({"agents": groups, "radio": radio, "max_steps": 3}))
        covey("run", file, "--trace", self.trace)
        for agent in steps(self.trace)[-1]["agents"]:
            self.assertAlmostEqual(agent["vars"]["rssi"], -60.6777)
        self.assertAlmostEqual(messages(self.trace)[0]["rssi"], -60.6777)

    def test_check_says_what_it_understood(self):
        file = ROOT / "examples/babeld/relays.yaml"
        text = covey("check", file).stdout
        self.assertIn(
            "(ns-2), 4 nodes (0 to 3), for 38 s; x from 0 to 100 m, y from 0 to 200", text
        )
        self.assertIn("range 64.68 m", text)
        facts = result("check", file)
        self.assertAlmostEqual(facts["range_metres"], 10 ** (54.3223 / 30))
        self.assertEqual(facts["movement"][0]["bounds"], {"x": [0, 100], "y": [0, 200]})

    def test_a_sweep_varies_each_key(self):
        for vary in (
            "radio.range=20m,250m",
            "radio.power_dbm=-10,16",
            "radio.sensitivity_dbm=-85,-60",
            "radio.path_loss.exponent=2,5",
            "radio.path_loss.wall_db=0,50",
            "radio.path_loss.nakagami=0.5,9",
            "radio.channel.rate=100bit,1Mbit",
            "world.cell_size=20,90",
            "agents.1.mobility.speed=1,50",
            "agents.2.mobility.random_waypoint.pause=0,1min",
        ):
            table = self.folder / f"{vary.split('=')[0]}.csv"
            short = changes(max_steps=40, goal__kind="none", agents__2__count=4)
            covey("sweep", MIXED, "--runs", 3, "--vary", vary, "--csv", table, *short)
            rows = list(csv.DictReader(table.read_text().splitlines()))
            delivered = [row["delivered"] for row in rows]
            self.assertEqual(len(rows), 6, vary)
            self.assertNotEqual(delivered[:3], delivered[3:], vary)

    def test_a_hunts_failure_finds_its_movement_file_from_another_folder(self):
        shutil.copy(WALK, self.folder)
        file = self.write(
            "s.yaml",
            """
            features: [{nodes: [1]}]
            agents: {controller: gossip, state: [1, 0], mobility: {file: walk.ns_movements}}
            radio: {range: 500m}
            expect: {consensus_by: 30}
            hunt: {until: 40, kinds: [partition]}
            """,
        )
        (self.folder / "out").mkdir()
        covey("run", file)
        covey("hunt", file, "--out", self.folder / "out/failure.yaml", status=1)
        covey("run", self.folder / "out/failure.yaml", status=1)


class Robots(RobotCase):
    clock = VIRTUAL_TIME
    FLOOD = """
        import socket, time
        out = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        while True:
            out.sendto(bytes(958), ("agent-1", 9000))
            time.sleep(0.006)
    """
    SINK = """
        import socket
        sink = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        sink.bind(("", 9000))
        while True:
            sink.recv(2000)
    """

    def test_frames_share_the_channel_and_never_come_faster_than_its_rate(self):
        groups = robot_harness.python(self.SINK), robot_harness.python(self.FLOOD, count=3)
        radio = {"channel": {"rate": "1Mbit", "queue": "20kB"}}
        run = self.run_robots(
            *groups, radio=radio, duration="4s", expect={}, words=("--trace", self.trace)
        )
        self.assertGreater(run["messages"]["dropped_by"]["congestion"], 100)
        got = [m for m in messages(self.trace) if m["to"] == 1 and m["fate"] == "delivered"]
        got.sort(key=lambda m: m["arrived_time"])
        if self.clock == VIRTUAL_TIME:
            for before, frame in zip(got, got[1:], strict=False):
                gap = frame["arrived_time"] - before["arrived_time"]
                self.assertGreater(gap + 1e-8, frame["bytes"] * 8 / 1e6)
            late = [m["from"] for m in got if m["arrived_time"] > 2]
            for sender in 2, 3, 4:
                self.assertAlmostEqual(late.count(sender), 250 / 3, delta=2)
            self.assertEqual(steps(self.trace)[30]["agents"][0]["air_load"], 1)
        self.assertLessEqual(sum(m["bytes"] for m in got) * 8 / 1e6, got[-1]["arrived_time"])

    def test_the_local_interface_gives_each_neighbours_strength(self):
        asker = """
            import json, socket, subprocess, time
            subprocess.run(["ping", "-q", "-c", "1", "-w", "30", "agent-2"], check=True)
            api = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
            inbox = []
            while not inbox:
                api.sendto(b"{}", ("127.0.0.1", 7470))
                inbox = json.loads(api.recv(65536))["step"]["inbox"]
                time.sleep(0.05)
            print("heard", inbox[0]["from"], round(inbox[0]["rssi"], 4))
        """
        self.run_robots(
            robot_harness.python(asker, mobility=at(0)),
            {**robot_harness.IDLE, "mobility": at(10)},
            radio={"path_loss": {"exponent": 3}},
        )
        self.assertIn("heard 2 -60.6777", self.log())


class RobotsInRealTime(Robots):
    clock = REAL_TIME


class Examples(RobotCase):
    clock = VIRTUAL_TIME

    def test_a_crowded_channel_repeats_through_faults_however_the_robots_are_split(self):
        pinger = robot_harness.shell("ping -i 0.01 -s 700 -w 3 agent-1", count=3)
        pinger["mobility"] = {"random_waypoint": {"speed": 20}}
        self.assertRepeats(
            self.scenario(
                robot_harness.IDLE,
                pinger,
                world={"size": 8, "cell_size": 10},
                radio={
                    "path_loss": {"exponent": 3, "nakagami": 2},
                    "channel": {"rate": "1Mbit", "queue": 9000},
                },
                faults=[
                    {"kind": "crash", "agents": [3], "from": "1s", "until": "1.5s"},
                    {"kind": "delay", "time": "5ms", "jitter": "5ms", "p": 0.3},
                ],
                duration="4s",
            )
        )

    def test_babeld_keeps_a_route_while_its_relays_follow_a_movement_file(self):
        file = ROOT / "examples/babeld/relays.yaml"
        self.run_file(file, "--trace", self.trace)
        pings = [m for m in messages(self.trace) if m["frame"].startswith("ICMP")]
        relays = [m["from"] for m in pings if m["to"] == 2 and m["fate"] == "delivered"]
        self.assertEqual((relays[0], relays[-1]), (3, 4))
        self.assertRepeats(file)
        self.run_file(file, *changes(radio__power_dbm=10), status=1)


class Page(PageCase):
    def test_flooding_breaks_down_as_the_swarm_grows_and_a_sweep_charts_it(self):
        words = "sweep", ROOT / "examples/flood/flood.yaml", "--runs", 1
        covey(*words, "--vary", "agents.count=10,20,40", "--report", self.page)
        self.open()
        code = """return Object.values(Chart.instances)
            .find(chart => chart.options.scales.y.title.text.includes("fresh"))
            .data.datasets.at(-1).data.map(point => point.y)"""
        few, more, many = self.js(code)
        self.assertTrue(few > 0.95 and few >= more > many and many < 0.6, (few, more, many))
        roomy = result(*words, *changes(agents__count=40, radio__channel__rate="54Mbit"))
        self.assertGreater(roomy["cells"][0]["metrics"]["fresh"]["mean"], 0.95)

    def test_it_shows_movement_strength_coverage_and_load(self):
        file = self.write(
            "s.yaml",
            """
            world: {walls: ["..#.......", "..#.......", "..#......."], cell_size: 10}
            features: [{nodes: [30]}]
            goal: {kind: none}
            max_steps: 4
            agents:
              - {mobility: {waypoints: [[35, 15]]}}
              - {mobility: {waypoints: [[45, 15], [95, 15]], speed: 10}}
            radio: {power_dbm: 10, path_loss: {exponent: 3, wall_db: 30}, channel: {rate: 512bit}}
            """,
        )
        covey("run", file, "--report", self.page)
        self.open()
        self.scrub(1)
        self.assertEqual(self.texts("#agents tbody tr:last-child td")[1:3], ["55.0, 15.0 m", "25%"])
        floor = self.colour_at((5, 0), (10, 3))
        self.point_at((3, 1), (10, 3)).click().perform()
        self.assertEqual(self.texts("#signal li"), ["agent 2: -76 dBm"])
        near, far, behind_wall, beyond = (self.colour_at((x, 0), (10, 3)) for x in (4, 6, 1, 8))
        self.assertTrue(near[0] < far[0] < floor[0], (near, far, floor))
        self.assertEqual([behind_wall, beyond], [floor, floor])
        self.assertIn("air in use, %", self.texts("#quantity option"))
        # Two frames a fifth of a step apart, and where the second agent is then drawn.
        glide = """const centres = [];
            let tick = null;
            CanvasRenderingContext2D.prototype.arc = (x) => centres.push(x);
            window.requestAnimationFrame = (callback) => (tick = callback);
            document.getElementById("speed").value = 1;
            document.getElementById("play").click();
            [1000, 1200].forEach((now) => tick(now));
            return Math.max(...centres)"""
        self.assertAlmostEqual(self.js(glide), 5.7)


if __name__ == "__main__":
    unittest.main()
