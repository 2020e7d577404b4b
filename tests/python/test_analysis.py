import itertools
import unittest

from harness import ROOT, Case, changes, covey, result, steps

WALLS = changes(
    world={"walls": ["....#..", ".##.#.#", ".......", "#.#.##."]},
    features=[{"cells": [[6, 0]]}],
)


def analyze(*words):
    return result("analyze", "paper", *words)


def matrix(path):
    _, size, *lines = path.read_text().splitlines()
    entries = {(int(i), int(j)): float(p) for i, j, p in map(str.split, lines)}
    assert len(entries) == int(size.split()[2])
    return entries


class Analysis(Case):
    def assertAgrees(self, exact, *words):
        [cell] = result("sweep", "paper", *words, "--runs", 40_000)["cells"]
        self.assertLess(abs(cell["mean"] - exact), 4 * cell["sd"] / 200)
        return cell

    def test_the_exact_figures_of_an_independent_implementation(self):
        # The exact figures of ../shared/model.md, which were worked out apart from Covey.
        for size, second, reach, alone in (
            (5, 0.902080, 24.6542, (64.1337, 37.9520)),
            (10, 0.977853, 228.7514, (548.7450, 305.8807)),
        ):
            found = analyze(*changes(world__size=size))
            self.assertEqual(round(found["second_eigenvalue"], 6), second)
            self.assertEqual(round(found["hitting_times"][0]["mean"], 4), reach)
            self.assertEqual(
                tuple(round(x, 4) for x in found["time_without_links"].values()), alone
            )
            self.assertEqual((found["irreducible"], found["period"]), (True, 1))
        self.assertEqual([round(p * 105, 9) for p in analyze()["stationary"][:7:3]], [3, 4, 5])

    def test_the_stationary_distribution_is_kept_by_the_matrix(self):
        found = analyze(*WALLS)
        self.assertAlmostEqual(sum(found["stationary"]), 1)
        after = [0] * found["states"]
        for origin, goal, chance in found["matrix"]:
            after[goal] += found["stationary"][origin] * chance
        for chance, expected in zip(after, found["stationary"], strict=True):
            self.assertAlmostEqual(chance, expected)

    def test_times_on_a_map_with_walls_agree_with_simulation(self):
        found = analyze(*WALLS)
        lone = changes(agents={"count": 1, "controller": "gossip"})
        # A reading shows in the state one step later.
        cell = self.assertAgrees(found["hitting_times"][0]["mean"] + 1, *WALLS, *lone)
        self.assertAlmostEqual(cell["sd"] / found["hitting_times"][0]["sd"], 1, delta=0.03)
        silent = [*WALLS, *changes(radio__link_drop=1, agents__start=[[0, 0]])]
        self.assertAgrees(analyze(*silent)["time_without_links"]["mean"], *silent)

    def test_the_meeting_time_agrees_with_simulation(self):
        # One agent knows, the other can only hear it: its sensor is off.
        pair = changes(
            agents={"count": 2, "controller": "gossip", "state": [[1], [0]]},
            faults=[{"kind": "sensor_miss", "p": 1}],
        )
        for radio in ({"range": 0}, {"range": 2, "line_of_sight": True}):
            words = [*WALLS, *pair, *changes(radio=radio)]
            self.assertAgrees(analyze(*words)["meeting_time"] + 1, *words)

    def test_the_composite_chain_is_the_product_of_the_walks(self):
        files = ["--matrix", self.folder / "p.mtx", "--composite-matrix", self.folder / "q.mtx"]
        small = changes(world__size=3, agents__count=2)
        found = analyze(*small, *files)["composite"]
        walk, both = matrix(self.folder / "p.mtx"), matrix(self.folder / "q.mtx")
        self.assertEqual((found["states"], found["transitions"]), (81, 33**2))
        for ((a, b), p), ((c, d), q) in itertools.product(walk.items(), repeat=2):
            self.assertAlmostEqual(both[(a - 1) * 9 + c, (b - 1) * 9 + d], p * q)
        self.assertAlmostEqual(found["chance_of_contact"], (4 * 9 + 4 * 16 + 25) / 33**2)
        told = changes(agents__controller="gossip", radio__range=9)
        firsts = []
        for seed in range(300):
            covey("run", "paper", *small, *told, "--backend", "direct", "--seed", seed,
                  "--trace", self.trace)  # fmt: skip
            known = [any(a["state"][0] for a in step["agents"]) for step in steps(self.trace)]
            firsts.append(known.index(True) - 1)
        self.assertAlmostEqual(sum(firsts) / 300, found["first_find"], delta=0.4)

    def test_a_large_composite_chain_is_refused(self):
        done = covey("analyze", "paper", "--composite-matrix", self.folder / "q.mtx", status=2)
        self.assertIn("25^5 states", done.stderr)
        self.assertIn("the limit is 10000000", done.stderr)
        self.assertFalse((self.folder / "q.mtx").exists())

    def test_the_theorem_and_stability(self):
        self.assertTrue(analyze(*changes(agents__count=14))["theorem"]["applies"])
        split = changes(world={"walls": [".#."]}, features=[{"nodes": [1, 3]}])
        for words, why in (
            (changes(features__0__noise=0.02), "noise"),
            (changes(agents__controller="gossip"), "do not run"),
            (split, "regions"),
        ):
            [broken] = analyze(*words)["theorem"]["broken_assumptions"]
            self.assertIn(why, broken)
        self.assertFalse(analyze(*split)["irreducible"])
        crowd = changes(world__size=1, features=[{"nodes": [1]}], agents__params={"alpha": 0.5})
        self.assertIn("too large to be stable", analyze(*crowd)["warnings"][0])
        self.assertEqual(result("run", "paper", *crowd, status=1)["outcome"], "violation")
        self.assertEqual(analyze()["warnings"], [])

    def test_the_warehouse_gets_what_is_not_too_large(self):
        warehouse = ROOT.parent / "shared/maps/warehouse-10-20-10-2-1.map"
        if not warehouse.exists():
            self.skipTest("the public maps are not in ../shared/maps")
        words = changes(world={"map": str(warehouse)}, features=[{"cells": [[1, 1]]}])
        found = analyze(*words)
        self.assertEqual(found["states"], 5699)
        self.assertIsNone(found["meeting_time"])
        self.assertIn("two agents to meet", " ".join(found["left_out"]))
        lone = changes(agents={"count": 1, "controller": "gossip"}, max_steps=10**8)
        [cell] = result("sweep", "paper", *words, *lone, "--runs", 400)["cells"]
        self.assertAlmostEqual(cell["mean"] / found["hitting_times"][0]["mean"], 1, delta=0.2)


if __name__ == "__main__":
    unittest.main()
