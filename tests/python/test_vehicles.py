"""Robots that drive and fly: programs, controllers, MAVLink, traces, the page and the example."""

import json
import sys
import unittest

from browser import PageCase
from foxglove_schemas_protobuf.PosesInFrame_pb2 import PosesInFrame
from harness import ROOT, changes, covey, eventually, result, steps
from mcap.reader import make_reader
from robot_harness import REAL_TIME, SPLITS, VIRTUAL_TIME, RobotCase, python

DRONES = ROOT / "examples/drones/drones.yaml"
WORLD = {"size": 100, "geo_origin": {"latitude": 47, "longitude": 8}}
FLYER = {"max_speed": 5, "max_acceleration": 5, "flies": True}
PRELUDE = """
import json, socket, time
agent = socket.socket(type=socket.SOCK_DGRAM)
agent.connect(("127.0.0.1", 7470))
def ask(**request):
    agent.send(json.dumps(request).encode())
    reply = json.loads(agent.recv(9999))
    return reply.get("step", reply)
def arrive(place):
    while [round(at, 1) for at in ask().get("position", [])] != place:
        time.sleep(0.05)
"""
FOLLOWER = """
import covey
class Follower(covey.Controller):
    def step(self, seen):
        if self.id == 1:
            self.set_velocity([1, 0, 0.5])
            self.send_all(seen.position)
        for message in seen.inbox:
            if message.body:
                self.go_to([message.body[0], 15, message.body[2]])
        self.report(latitude=seen.latitude)
def keeps_up(swarm):
    leader, follower = swarm.agents
    assert leader.velocity == (1, 0, 0.5) and 0 < leader.position.z - follower.position.z < 0.5
Follower().run()
"""


def program(script, mobility):
    robot = python(script, mobility=mobility)
    robot["command"] = [sys.executable, "-c", PRELUDE + robot["command"][-1]]
    return robot


class Programs(RobotCase):
    def test_a_program_flies_and_is_told_where_it_is(self):
        script = """
            print(ask(pose=[1, 2, 3])["error"])
            print(ask(go_to=[1])["error"])
            ask(go_to=[0, 4, 3])
            arrive([0, 4, 3])
            print(round(ask()["latitude"], 5), ask()["longitude"])
        """
        self.run_robots(program(script, {"vehicle": FLYER, "start": [0, 0]}), world=WORLD)
        self.assertEqual(
            self.log().splitlines(),
            [
                "pose is for a group with mobility: reported",
                "go_to must be [x, y, z] or [x, y], as in [1.5, 0, 0]",
                "47.00004 8.0",
            ],
        )

    def test_a_program_reports_its_pose(self):
        script = "ask(pose=[-3.2, 7.5, 1])\narrive([-3.2, 7.5, 1])"
        reaches = {"position": [-3.2, 7.5, 1], "within": "1mm"}
        run = self.run_robots(program(script, "reported"), expect={"reaches": reaches})
        self.assertEqual(run["warnings"], [])

    def test_it_follows_mavlink_of_both_versions_and_passes_over_all_else(self):
        script = """
            from pymavlink.dialects.v10 import standard as first
            from pymavlink.dialects.v20 import standard as second
            def send(*parts):
                for part in parts:
                    socket.socket(type=socket.SOCK_DGRAM).sendto(part, ("127.0.0.1", 14560))
            def at(link, north, height):
                place = 470000000 + north, 80000000
                return link.global_position_int_encode(1, *place, 9, height, 0, 0, 0, 0).pack(link)
            one, two, signed = (dialect.MAVLink(None, 1) for dialect in (first, second, second))
            signed.signing.secret_key, signed.signing.sign_outgoing = bytes(32), True
            damaged = bytearray(at(two, 90000, 0))
            damaged[15] ^= 1
            no_fix = two.global_position_int_encode(*[0] * 9).pack(two)
            other = at(second.MAVLink(None, 2), 90000, 0)
            noise = two.heartbeat_encode(2, 3, 0, 0, 0).pack(two) + damaged + no_fix + other[:15]
            for link, north, height in (one, 1000, 2000), (two, 2000, 0), (signed, 3000, -500):
                message = at(link, north, height)
                send(noise + message[:9], message[9:] + noise, other)
                arrive([0, round(north * 0.0111171, 1), height / 1000])
        """
        expect = {"programs_succeed": True, "stays_within": [[-1, 11], [1, 34]]}
        run = self.run_robots(program(script, {"mavlink": {}}), world=WORLD, expect=expect)
        self.assertEqual(run["warnings"], [])

    def test_it_says_so_if_no_position_comes(self):
        run = self.run_robots(program("", {"mavlink": {"port": 9}}), world=WORLD)
        self.assertRegex(run["warnings"][0], "no position ever came from agent 1.* port 9 ")


class VirtualPrograms(Programs):
    clock = VIRTUAL_TIME


class Convoy(RobotCase):
    clock = VIRTUAL_TIME

    def convoy(self, controller=None, **keys):
        self.write("follower.py", FOLLOWER)
        group = {
            "count": 2,
            "controller": controller or {"python": "follower.py:Follower"},
            "mobility": {"vehicle": FLYER, "start": [[10, 10], [10, 20]]},
        }
        return self.scenario(
            group,
            **{
                "world": WORLD,
                "radio": {"range": "50m", "loss": "20%"},
                "duration": "6s",
                "expect": {"min_separation": "2m", "at_end": {"python": "follower.py:keeps_up"}},
                "faults": [{"kind": "position_loss", "agents": [1], "from": "1s", "until": "2s"}],
                **keys,
            },
        )


class Controllers(Convoy):
    def test_one_run_on_every_backend_and_by_every_way_into_python(self):
        digests = {self.run_file(self.convoy(), *split)["digest"] for split in SPLITS}
        digests.add(self.run_file(self.convoy({"exec": ["python3", "follower.py"]}))["digest"])
        code = f"import covey; print(covey.run({str(self.convoy())!r}).digest)"
        digests.add(self.start(sys.executable, "-c", code).communicate()[0].strip())
        self.assertEqual(len(digests), 1, digests)

    def test_they_fly_in_real_time(self):
        expect = {"reaches": {"agents": [1], "position": [11, 10, 0.5], "within": "10cm"}}
        self.run_file(self.convoy(clock=REAL_TIME, duration="5s", expect=expect))

    def test_the_trace_has_true_positions_and_foxgloves_poses(self):
        run = self.run_file(self.convoy(), "--trace", self.trace)
        self.assertEqual(run["metrics"]["min_separation"], run["closest"]["metres"])
        self.assertAlmostEqual(run["closest"]["metres"], 5, 1)
        last = steps(self.trace)[-1]["agents"]
        self.assertEqual(last[0]["velocity"], [1, 0, 0.5])
        rows = covey("export", self.trace, "--format", "csv").stdout.splitlines()
        self.assertRegex(rows[0], "position_z,velocity_x,velocity_y,velocity_z$")
        self.assertRegex(rows[-2], ",1,0,0.5$")
        with self.trace.open("rb") as file:
            *_, (schema, _, message) = make_reader(file).iter_messages(["/covey/poses"])
        self.assertEqual(schema.name, PosesInFrame.DESCRIPTOR.full_name)
        frame = PosesInFrame.FromString(message.data)
        self.assertEqual((frame.timestamp.seconds, frame.poses[0].orientation.w), (6, 1))
        places = [[pose.position.x, pose.position.y, pose.position.z] for pose in frame.poses]
        self.assertEqual(places, [agent["position"] for agent in last])
        self.assertEqual(result("replay", self.trace, "--allow-exec")["digest"], run["digest"])

    def test_a_sweep_charts_the_least_separation(self):
        table = self.folder / "sweep.csv"
        covey("sweep", self.convoy(), "--runs", 2, "--csv", table)
        self.assertIn("min_separation", table.read_text().splitlines()[0])


class Page(PageCase, Convoy):
    def test_it_shows_heights_and_the_near_miss(self):
        self.run_file(self.convoy(), "--trace", self.trace)
        covey("report", self.trace, "-o", self.page)
        self.open()
        self.js("""
            window.written = [];
            CanvasRenderingContext2D.prototype.fillText = (text) => window.written.push(text);
        """)
        self.press("\ue010")  # End.
        eventually(lambda: "↑2.9 m" in self.js("return window.written"))
        self.assertRegex(json.dumps(self.js("return window.written")), "closest: 1 and 2, 5.0")
        self.assertIn("15.9, 10.0, 2.9 m", self.text("#agents"))


class DroneTeam(RobotCase):
    def logs(self):
        return [file.read_text() for file in sorted((self.folder / "logs").glob("drone-*"))]

    def test_all_deliver_or_come_home_when_they_lose_the_ground_station(self):
        digest = self.run_file(DRONES)["digest"]
        self.assertEqual(self.logs(), ["delivered\n"] * 4)
        self.assertEqual(self.run_file(DRONES, "--backend", "processes")["digest"], digest)
        self.run_file(DRONES, "--set", "faults=[{kind: crash, agents: ground, from: 1500ms}]")
        self.assertEqual(self.logs(), ["delivered\n", *["lost the ground station\n"] * 3])

    def test_a_hunt_brings_two_within_2_m_and_the_mended_twin_survives(self):
        saved = self.folder / "failure.yaml"
        first_turn = changes(
            duration="5s", hunt__until="2s", expect__reaches=None
        )  # It shrinks sooner.
        found = result(
            "hunt", DRONES, *first_turn, "--out", saved, "--runs", 60, status=1, timeout=900
        )
        self.assertIn("came within 2 m of each other", found["failure"]["sentence"])
        self.assertEqual(len(self.run_file(saved, status=1)["faults"]), 1)
        mended = "--set", "agents.0.env.ON_SILENCE=wait"
        self.run_file(saved, *mended)
        result("hunt", DRONES, *mended, "--runs", max(10, 2 * found["runs"]), timeout=900)


if __name__ == "__main__":
    unittest.main()
