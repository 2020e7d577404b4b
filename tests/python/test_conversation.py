"""What the pages show of messages, vars and metrics."""

import json
import unittest

from browser import PageCase
from harness import RAFT, ROOT, call, changes, covey, python, result
from selenium.webdriver import ActionChains
from selenium.webdriver.support.select import Select

MARKUP = "</script><b>x</b><img src=x>"
TALKER = f"""
    import covey

    class Talker(covey.Controller):
        def step(self, seen):
            if self.id == 1 and seen.number < 5:
                self.send(2, {{"n": 2**64 + seen.number, "text": {MARKUP!r}}})
            self.report(role={MARKUP!r} if self.id == 1 else "plain", level=self.id * seen.number)

    Talker().run()
"""


class Conversation(PageCase):
    def talk(self, status=0, **keys):
        agents = {"count": 2, "controller": python(self.write("agent.py", TALKER))}
        file = self.write("s.json", json.dumps({"max_steps": 7, "agents": agents, **keys}))
        covey("run", file, "--trace", self.trace, status=status)
        covey("report", self.trace, "-o", self.page)
        self.open()

    def click_arrow(self, selector):
        code = """const path = document.querySelector(arguments[0] + ' .shaft');
            const point = path.getPointAtLength(path.getTotalLength() / 2);
            const {x, y} = point.matrixTransform(path.getScreenCTM());
            return [Math.round(x), Math.round(y)]"""
        actions = ActionChains(self.browser)
        actions.w3c_actions.pointer_action.move_to_location(*self.js(code, selector)).click()
        actions.perform()

    def test_each_fate_has_its_arrow_and_a_click_shows_the_body_as_text(self):
        at = lambda step: {"from": step, "until": step + 1}  # noqa: E731
        self.talk(
            faults=[
                {"kind": "loss", "p": 1, **at(2)},
                {"kind": "duplicate", "p": 1, **at(3)},
                {"kind": "delay", "steps": 1, **at(4)},
                {"kind": "delay", "steps": 50, **at(5)},
                {"kind": "crash", "agents": [1], **at(6)},
            ]
        )
        start = "agent 1 to agent 2, sent at step"
        for kind, titles in {
            "delivered": [f"From {start} {n}, arrived at step {n}" for n in (1, 3)],
            "dropped": [f"From {start} 2, lost at step 2: random loss"],
            "doubled": [f"A duplicate from {start} 3, arrived at step 3"],
            "late": [f"From {start} 4, arrived at step 5, 1 step late"],
            "waiting": [f"From {start} 5, still in flight"],
        }.items():
            self.assertEqual(self.texts(f".message.{kind} title"), titles)
        self.assertEqual(self.texts("rect.outage"), ["Agent 1 is crashed"])
        self.assertIn("Agent 2, from step 3:\nlevel = 4", self.texts(".change title"))
        self.click_arrow(".message.dropped")
        self.assertEqual(json.loads(self.text("#message pre")), {"n": 2**64 + 1, "text": MARKUP})
        self.assertEqual(self.texts("b, img"), [])
        self.assertNotRegex(self.find("body").text.lower(), "consensus|settled|state|feature")

    def test_a_var_colours_the_map_and_fills_the_chart(self):
        places = {"count": 2, "start": [[0, 0], [8, 0]]}
        self.write("agent.py", TALKER)
        file = self.write("s.json", json.dumps({"max_steps": 3, "agents": places}))
        words = changes(world={"size": 9}, agents__controller=python(self.folder / "agent.py"))
        covey("run", file, *words, "--trace", self.trace, "--report", self.page)
        self.open()
        self.scrub(3)
        lines = "return Chart.getChart('plot').data.datasets.map(set => set.data.at(-1).y)"
        self.assertEqual((self.text("#plot-title"), self.js(lines)), ("level against time", [2, 4]))
        x, y = json.loads(self.texts("#agents tbody tr:last-child td")[1])
        self.assertEqual(
            self.colour_at((x, y + 0.22), (9, 9)), [0xFD, 0xE7, 0x25]
        )  # Viridis's top.
        Select(self.find("#quantity")).select_by_visible_text("role")
        self.assertEqual(self.colour_at((x, y + 0.22), (9, 9)), [0xD5, 0x5E, 0x00])
        self.assertIn("plain", self.text("#colours"))
        self.assertEqual(self.texts("b, img"), [])

    def test_it_opens_at_the_step_that_a_checker_names(self):
        reply = json.dumps({"reason": "no", "step": 108, "agents": [2]})
        checker = python(self.write("check.py", f"print({reply!r}); raise SystemExit(1)"))
        self.talk(status=1, max_steps=200, expect={"checker": checker})
        self.assertEqual((self.step(), self.text("#outcome")), (108, "violation at step 108"))
        self.assertEqual(self.texts(".heads .at-fault"), ["2"])
        self.assertIn("108", self.texts("text.step"))
        self.assertNotIn("1", self.texts("text.step"))

    def test_the_page_of_a_forgetful_raft_shows_the_crash_and_both_votes(self):
        words = [*changes(agents__params={"saves_vote": False}), "--out", self.folder / "f.yaml"]
        call(
            RAFT, "hunt", ROOT / "examples/raft/raft.yaml", *words, "--report", self.page, status=1
        )
        self.open()
        self.assertIn("crashed", self.text("#story .fault"))
        self.find("#show-conversation").click()
        self.assertEqual(len(self.texts(".heads .at-fault")), 2)
        self.find("#shorter").click()
        [voter] = {text.split()[1] for text in self.texts("rect.outage")}
        changes_shown = [text for text in self.texts(".change title") if f"Agent {voter}," in text]
        votes = {
            line for text in changes_shown for line in text.split("\n") if "voted_for =" in line
        }
        self.assertLessEqual({f"voted_for = {n}" for n in self.texts(".heads .at-fault")}, votes)

    def test_one_sweep_charts_push_sums_error_against_loss(self):
        table = self.folder / "table.csv"
        words = [
            ROOT / "examples/push_sum/push_sum.yaml",
            "--runs",
            3,
            "--vary",
            "radio.loss=0,0.3",
        ]
        cells = result("sweep", *words, "--csv", table, "--report", self.page)["cells"]
        means = [cell["metrics"]["worst_error"]["mean"] for cell in cells]
        points = """return Chart.getChart(document.querySelector(
            '[aria-label="worst_error against radio.loss"]')).data.datasets[0].data.map(p => p.y)"""
        for _ in "from the sweep", "from its table":
            self.open()
            self.assertEqual(self.js(points), means)
            self.assertNotRegex(self.find("body").text, "consensus|converged")
            covey("report", table, "-o", self.page)


if __name__ == "__main__":
    unittest.main()
