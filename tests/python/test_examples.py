"""The algorithms in examples/, run as their comments say."""

import json
import unittest

from harness import RAFT, ROOT, Case, call, changes, result, steps

ELECTION = ROOT / "examples/raft/raft.yaml"


class Examples(Case):
    def test_raft_survives_a_long_hunt_with_crashes(self):
        hunt = json.loads(call(RAFT, "hunt", ELECTION, "--runs", 10_000, "--json").stdout)
        self.assertEqual((hunt["found"], hunt["runs"]), (False, 10_000))
        self.assertGreater({kind["kind"]: kind["hits"] for kind in hunt["tried"]}["crash"], 5000)

    def test_a_raft_that_forgets_its_vote_gets_two_leaders_on_every_backend(self):
        failure = self.folder / "failure.yaml"
        words = [*changes(agents__params={"saves_vote": False}), "--out", failure, "--json"]
        found = json.loads(call(RAFT, "hunt", ELECTION, *words, status=1).stdout)["failure"]
        self.assertRegex(found["sentence"], "both have leads_term.*crash")
        for backend in "actors", "processes":
            run = call(RAFT, "run", failure, "--backend", backend, "--json", status=1)
            self.assertEqual(json.loads(run.stdout)["digest"], found["digest"])
        call(RAFT, "run", failure, *changes(agents__params={"saves_vote": True}))

    def test_the_auction_sends_the_nearest_free_robot_round_the_walls_to_each_task(self):
        run = result("run", ROOT / "examples/auction/auction.yaml", "--trace", self.trace)
        cells = [agent["cell"] for agent in steps(self.trace)[-1]["agents"]]
        self.assertEqual(cells, [[7, 4], [3, 0], [5, 0]])
        self.assertEqual(run["metrics"], {"travelled": 17 + 3 + 8})  # Counted on the map.
        self.assertGreater(run["messages"]["dropped"], 0)

    def test_push_sum_is_exact_only_without_loss(self):
        words = [
            ROOT / "examples/push_sum/push_sum.yaml",
            "--runs",
            5,
            "--vary",
            "radio.loss=0,0.3",
        ]
        exact, lossy = (cell["metrics"]["worst_error"] for cell in result("sweep", *words)["cells"])
        self.assertLess(exact["mean"], 1e-4)
        self.assertGreater(lossy["mean"], 0.02)


if __name__ == "__main__":
    unittest.main()
