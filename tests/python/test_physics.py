import math
import shutil
import unittest

import cv2
import numpy
from browser import PageCase
from foxglove_schemas_protobuf.CompressedImage_pb2 import CompressedImage
from harness import COVEY, ROOT, Case, call, changes, covey, python, result, steps
from mcap.reader import make_reader
from proto.trace_pb2 import TraceStep

Sight = TraceStep.Flight.Sight
SMALL = {"width": 216, "height": 144}

# Goes where `params.route` says, a cell a step, and then stays.
PILOT = """
from covey import Controller
class Pilot(Controller):
    def step(self, seen):
        route = self.params.get("route", [])
        return tuple(map(int, route[seen.number])) if seen.number < len(route) else seen.cell
Pilot().run()
"""


class FlightCase(Case):
    def messages(self, topic):
        with self.trace.open("rb") as file:
            return [message.data for *_, message in make_reader(file).iter_messages([topic])]

    def fly(self, starts, count, *words, route=(), box=(1, 1), world=None, **physics):
        """The run's result, and its flights by step."""
        pilot = python(self.write("pilot.py", PILOT))
        scenario = changes(
            world={**(world or {"size": 3}), "physics": {"camera": SMALL, **physics}},
            features=[{"cells": [box]}],
            agents={
                "count": len(starts),
                "start": starts,
                "controller": pilot,
                "params": {"route": route} if route else {},
            },
            goal={"kind": "none"},
            max_steps=count,
        )
        run = result(
            "run", "paper", *scenario, "--backend", "direct", "--trace", self.trace, *words
        )
        return run, [TraceStep.FromString(step).flights for step in self.messages("/covey/steps")]

    def frame(self):
        image = CompressedImage.FromString(self.messages("/covey/camera/1")[0])
        self.assertEqual((image.format, image.frame_id), ("jpeg", "camera_1"))
        return cv2.imdecode(numpy.frombuffer(image.data, numpy.uint8), cv2.IMREAD_COLOR)


class Flying(FlightCase):
    def test_hover_needs_the_thrust_that_the_mass_implies(self):
        for mass in (0.5, 1.6):
            _, flights = self.fly([(0, 0)], 3, route=[(1, 0)], mass=mass)
            self.assertAlmostEqual(flights[3][0].position[2], 1, places=3)
            for thrust in flights[3][0].thrusts:
                self.assertAlmostEqual(thrust, mass * 9.81 / 4, places=3)
        heavy = changes(world__physics__mass=2.1)
        self.assertIn("cannot hover", covey("check", "quadrotors-2", *heavy, status=2).stderr)

    def test_a_move_settles_in_a_second_and_a_half_with_little_overshoot(self):
        for goal, axis, sign in (((2, 1), 0, 1), ((1, 2), 1, -1)):
            run, flights = self.fly([(1, 1)], 60, route=[goal], step_time=0.05)
            way = [sign * flight.position[axis] - 1 for [flight] in flights]
            self.assertEqual(run["simulated_seconds"], 3)
            self.assertLess(way[4], 0.1)  # It has inertia.
            self.assertIn("from the waypoint", run["warnings"][0])
            self.assertLess(max(abs(at - 1) for at in way[30:]), 0.02)
            self.assertLess(max(way), 1.02)
            self.assertLess(max(abs(flight.position[2] - 1) for [flight] in flights), 0.05)
            self.assertLessEqual(max(max(flight.thrusts) for [flight] in flights), 5)

    def test_wind_pushes_it_until_the_autopilot_pulls_as_hard(self):
        _, flights = self.fly([(0, 0)], 3, wind=[0, 4])
        # Drag is 0.2 N per m/s, and the autopilot's stiffness the mass times 3.2 squared.
        self.assertAlmostEqual(flights[3][0].position[1], -0.2 * 4 / (0.8 * 3.2**2), places=3)

    def test_position_noise_and_gusts_scatter_it(self):
        _, flights = self.fly([(0, 0)], 100, position_noise=0.1)
        self.assertAlmostEqual(numpy.std([f.position[:2] for [f] in flights]), 0.1, delta=0.02)
        _, flights = self.fly([(0, 0)], 20, gusts=3)
        self.assertGreater(numpy.std([f.position[:2] for [f] in flights]), 0.02)

    def test_collisions_are_reported(self):
        run, flights = self.fly([(0, 0), (2, 0)], 1, route=[(1, 0)], spacing=0)
        self.assertEqual([list(flight.collisions)[-1:] for flight in flights[1]], [[2], [1]])
        self.assertIn("hit", run["warnings"][0])
        self.assertEqual(self.fly([(0, 0), (2, 0)], 1, route=[(1, 0)])[0]["collisions"], 0)
        walls = {"walls": [".#", ".."]}
        run, _ = self.fly([(0, 0)], 1, world=walls, wind=[15, 0])
        self.assertIn("a wall", run["warnings"][0])


class Seeing(FlightCase):
    def test_a_known_point_lands_where_opencv_projects_it(self):
        lens = [-0.15, 0.04, 0.004, -0.003, 0.002]
        camera = {"fov": 70, "distortion": lens}
        # The wind tilts it, and the box is near a corner, where the lens bends most.
        _, flights = self.fly(
            [(0, 0)], 3, box=(3, 2), world={"size": 4}, lowest=6, wind=[-1, -1], camera=camera
        )
        [flight] = flights[2]
        w, *axis = flight.orientation
        turn = cv2.Rodrigues(numpy.array(axis) / numpy.linalg.norm(axis) * 2 * math.acos(w))[0]
        # camera_below in physics/airframe.hpp is 0.04.
        eye = numpy.array(flight.position) + turn @ [0, 0, -0.04]
        point = numpy.diag([1, -1, -1]) @ turn.T @ ([3, -2, 0.05] - eye)
        focal = 540 / math.tan(math.radians(35))
        matrix = numpy.array([[focal, 0, 539.5], [0, focal, 359.5], [0, 0, 1]])

        def miss(coefficients):
            zero = numpy.zeros(3)
            pixel = cv2.projectPoints(point[None], zero, zero, matrix, numpy.array(coefficients))[0]
            return math.dist(pixel.ravel(), flight.centre)

        self.assertLess(miss(lens), 1)
        self.assertGreater(miss([0.0] * 5), 10)

    def test_a_robot_underneath_hides_the_box(self):
        run, flights = self.fly([(1, 1), (1, 1)], 1, camera={})
        self.assertEqual([flight.sight for flight in flights[0]], [Sight.DETECTED, Sight.OCCLUDED])
        self.assertEqual((run["camera"]["detected"], run["camera"]["occluded"]), (1, 1))
        first = TraceStep.FromString(self.messages("/covey/steps")[0])
        self.assertEqual([len(agent.readings) for agent in first.agents], [1, 0])
        _, flights = self.fly([(0, 0), (1, 1)], 1, camera={})
        self.assertEqual(flights[0][1].sight, Sight.DETECTED)

    def test_an_empty_floor_gives_no_detection(self):
        run, _ = self.fly([(0, 0), (0, 2)], 15, box=(2, 1), camera={})
        self.assertEqual((run["camera"]["empty"], sum(run["camera"].values())), (30, 30))

    def test_misses_and_false_positives_come_from_the_picture(self):
        self.assertEqual(self.fly([(0, 1)], 1, lowest=4)[1][0][0].sight, Sight.FALSE_POSITIVE)
        blind = {**SMALL, "noise": 1}
        self.assertEqual(self.fly([(1, 1)], 1, camera=blind)[1][0][0].sight, Sight.MISSED)

    def test_frames_are_foxgloves_and_have_the_noise_asked_for(self):
        self.fly([(0, 0)], 1, "--frames", camera={})
        self.assertEqual(self.frame().shape, (720, 1080, 3))
        # JPEG smooths single pixels, but keeps the mean brightness of each 8 by 8 block.
        grey = cv2.cvtColor(self.frame(), cv2.COLOR_BGR2GRAY) / 255
        blocks = grey.reshape(90, 8, 135, 8).mean(axis=(1, 3))
        # The default noise, times the norm of the BT.601 grey weights, averaged over 64 pixels.
        expected = 0.07 * math.hypot(0.299, 0.587, 0.114) / 8
        self.assertAlmostEqual(numpy.std(numpy.diff(blocks)) / 2**0.5 / expected, 1, delta=0.1)
        covey("run", "paper", "--frames", "--trace", self.trace, status=2)


class Searching(Case):
    def test_both_cases_reach_consensus_on_ten_seeds(self):
        for name in ("quadrotors-2", "quadrotors-5"):
            [cell] = result("sweep", name, "--runs", 10, *changes(world__physics__camera=SMALL))[
                "cells"
            ]
            self.assertEqual(cell["converged"], 10)

    def test_a_seed_gives_one_digest_on_every_backend(self):
        rough = changes(
            world__physics={"gusts": 3, "position_noise": 0.15},
            faults=[
                {"kind": "loss", "p": 0.3},
                {"kind": "crash", "agents": 2, "from": 2, "until": 4},
            ],
            goal__kind="none",
            max_steps=12,
        )
        runs = [
            result("run", "quadrotors-5", *rough, "--backend", backend, "--trace", self.trace)
            for backend in ("direct", "actors", "processes")
        ]
        self.assertEqual(len({(run["digest"], str(run["camera"])) for run in runs}), 1)
        self.assertTrue(result("replay", self.trace)["matches"])

    def test_a_build_without_physics_says_how_to_get_it_and_still_opens_its_traces(self):
        plain = shutil.copy(COVEY, self.folder)
        for words in (["run"], ["sweep"], ["hunt", "--out", self.folder / "failure.yaml"]):
            done = call(plain, *words, ROOT / "scenarios/quadrotors-2.yaml", status=2)
            self.assertIn("./dev build physics", done.stderr)
        call(plain, "report", ROOT / "tests/samples/v1/flight.mcap", "-o", self.folder / "r.html")


class Showing(PageCase):
    def test_the_report_has_heights_and_what_a_robot_saw(self):
        sample = ROOT / "tests/samples/v1/flight.mcap"
        covey("report", sample, "-o", self.page)
        self.open()
        self.assertEqual(self.texts("#agents td:nth-child(6)"), ["0.50 m", "1.00 m"])
        self.assertEqual(self.texts("#agents td:nth-child(7)"), ["the box", "occluded"])
        self.find("#agent").send_keys("1")
        self.assertEqual(self.find("#camera img").get_property("naturalWidth"), 180)
        self.assertEqual(len(steps(sample)), 3)


if __name__ == "__main__":
    unittest.main()
