"""What `covey init --template` writes, and the ROS 2 example, on this machine's programs."""

import csv
import math
import os
import re
import unittest

from harness import COVEY, ROOT, covey, steps
from hunt_harness import HuntCase


class TemplateCase(HuntCase):
    def setUp(self):
        super().setUp()
        build, path = COVEY.parent, os.environ["PATH"]
        os.environ["PATH"] = f"{build}/middleware-venv/bin:{path}:{build}/programs/usr/sbin"
        self.addCleanup(os.environ.update, PATH=path)

    def start(self, template):
        covey("init", self.folder / template, "--template", template)
        return self.folder / template / "scenario.yaml"

    def log_of(self, name):
        return (self.folder / f"logs/{name}.log").read_text()

    def assertHuntsTell(self, scenario, file, sound, broken, kind):
        """The template passes a hunt that reaches all its rules, and with one slip it does not."""
        hunt = self.hunt(scenario, "--runs", 16, "--no-shrink", status=0)
        self.assertEqual((hunt["unmet"], hunt.get("set_aside", 0)), ([], 0))
        program = scenario.parent / file
        self.assertIn(sound, program.read_text())
        program.write_text(program.read_text().replace(sound, broken))
        failure = self.hunt(scenario, "--runs", 100, "--no-shrink")["failure"]
        self.assertEqual(failure["kind"], kind)
        self.assertGreater(len(failure["faults"]), 0)


class Templates(TemplateCase):
    def test_ros2_rovers_drive_by_cmd_vel_and_send_pictures(self):
        scenario = self.start("ros2")
        self.run_file(scenario, "--trace", self.trace, "--verify")
        self.assertIn("driving to 25, 15", self.log_of("rover-2"))
        self.assertGreater(self.log_of("base").count("57600 bytes from rover-1"), 25)
        last = steps(self.trace)[-1]["agents"][1]["position"]
        self.assertLess(math.dist(last[:2], [25, 5]), 0.4)
        self.assertHuntsTell(scenario, "base_station.py", "SILENCE = 4", "SILENCE = 8", "notices")

    def test_the_bridges_odometry_is_the_closed_form_of_an_arc(self):
        arc = self.write(
            "arc.py",
            f"""
import sys
sys.path.append({str(ROOT / "examples/ros2")!r})
import rclpy
from bridge import Bridge, Odometry, Twist
rclpy.init()
node, twist = Bridge(), Twist()
twist.linear.x, twist.angular.z = 1.0, 0.5
wheels = node.create_publisher(Twist, "cmd_vel", 10)
node.create_timer(0.05, lambda: wheels.publish(twist))
def show(odom):
    place = odom.pose.pose.position
    print(place.x, place.y, odom.twist.twist.linear.x)
node.create_subscription(Odometry, "odom", show, 10)
rclpy.spin(node)
""",
        )
        vehicle = {"vehicle": {"max_speed": 2, "max_acceleration": 50}, "start": [10, 10]}
        robot = {"count": 1, "command": ["python3", str(arc)], "mobility": vehicle}
        self.run_robots(robot, duration="7s", world={"size": 20})
        rows = [list(map(float, line.split())) for line in self.log().splitlines()]
        for x, y, _ in rows:
            self.assertAlmostEqual(math.dist((x, y), (10, 12)), 2, delta=0.1)
        self.assertAlmostEqual(max(y for _, y, _ in rows), 14, delta=0.1)
        self.assertAlmostEqual(rows[-1][2], 1, delta=0.02)

    def test_the_pages_sweep_shows_what_ipfrag_time_is_worth(self):
        page = (ROOT / "docs/ros2.md").read_text()
        varied = re.search(r"--vary (\S*IPFRAG_TIME\S*)", page)[1]
        table = self.folder / "table.csv"
        covey(
            "sweep",
            ROOT / "examples/ros2/tuning.yaml",
            "--runs",
            1,
            "--vary",
            varied,
            "--csv",
            table,
        )
        lines = [line for line in table.read_text().splitlines() if not line.startswith("#")]
        usual, short = (float(row["pictures"]) for row in csv.DictReader(lines))
        self.assertGreater(short, 1.5 * usual)

    def test_a_hunt_finds_the_lost_answer_of_a_ros2_service_unaided(self):
        failure = self.hunt(ROOT / "bench/real/ros-service.yaml", "--runs", 60)["failure"]
        lost = "the UDP datagram (RTPS DATA(r) for rr/mapReply) from robot to port 7410 of server"
        self.assertIn(f"got only 1 of 2 answers, after {lost}", failure["sentence"])
        covey("run", self.out, status=1)

    def test_mqtt(self):
        scenario = self.start("mqtt")
        self.run_file(scenario)
        self.assertEqual(self.log_of("dispatcher").count("is done"), 6)
        self.assertHuntsTell(scenario, "agv.py", "client.will_set", "# ", "notices")

    def test_zenoh(self):
        scenario = self.start("zenoh")
        self.run_file(scenario)
        self.assertIn("robot-3 has a charge of 99", self.log_of("robot-1"))
        self.assertHuntsTell(scenario, "peer.py", 'else "lost"', 'else "gone"', "notices")

    def test_mavlink(self):
        scenario = self.start("mavlink")
        self.run_file(scenario)
        self.assertEqual(self.log_of("ground").count("takes off"), 2)
        self.assertHuntsTell(scenario, "autopilot.py", "SILENCE = 5", "SILENCE = 50", "notices")

    def test_a_wrong_name_is_refused_and_nothing_is_overwritten(self):
        for words, error in (
            (["--template", "ros"], "ros2"),
            (["--template", "ros2", "--language", "cpp"], "--language"),
        ):
            self.assertIn(error, covey("init", self.folder / "new", *words, status=2).stderr)
        self.assertFalse((self.folder / "new").exists())
        self.write("in-images.yaml", "mine")
        covey("init", self.folder, "--template", "zenoh", status=2)
        self.assertEqual([file.name for file in self.folder.iterdir()], ["in-images.yaml"])


if __name__ == "__main__":
    unittest.main()
