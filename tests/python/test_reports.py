import os
import shlex
import unittest

from browser import PageCase
from chromium import resize
from harness import changes, covey, eventually, result, steps
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

TROUBLE = changes(
    radio__range=1.5,
    faults=[
        {"kind": "jam", "region": [[0, 0], [1, 4]], "from": 10, "until": 30},
        {"kind": "crash", "agents": [2], "from": 5, "until": 15},
    ],
)


class Replays(PageCase):
    def record(self, *words, status=0):
        run = result("run", "paper", "--trace", self.trace, *words, status=status)
        covey("report", self.trace, "-o", self.page)
        self.open()
        return run

    def test_every_step_has_the_positions_and_states_of_the_export(self):
        run = self.record(*TROUBLE)
        self.assertEqual(self.text("#outcome"), f"consensus after {run['steps']} steps")
        self.assertIn(run["digest"], self.text("#facts"))
        self.assertEqual(self.text("#command"), f"covey replay {self.trace}")
        for step in steps(self.trace):
            self.scrub(step["step"])
            self.assertEqual(self.agents(), step["agents"])
            active = [10 <= step["step"] < 30, 5 <= step["step"] < 15]
            self.assertEqual(len(self.texts("#faults .active")), sum(active))

    def test_the_map_draws_agents_walls_and_jams_where_they_are(self):
        walls = changes(
            world={"walls": ["...#", "...."]},
            features=[{"cells": [[2, 1]]}],
            agents={"count": 2, "start": [[0, 0], [3, 1]], "state": [[0], [1]]},
            faults=[{"kind": "jam", "region": [[1, 1], [1, 1]], "until": 1}],
        )
        self.record(*walls)
        colour = lambda x, y: self.colour_at((x, y), (4, 2))  # noqa: E731
        # Viridis runs from 440154 to FDE725. An agent's number is in its middle.
        self.assertEqual(colour(0, 0.09), [0x44, 0x01, 0x54])
        self.assertEqual(colour(3, 1.09), [0xFD, 0xE7, 0x25])
        floor, jammed = colour(1, 0), colour(1.3, 1.3)
        self.assertEqual(len({*map(tuple, (floor, jammed, colour(3, 0), colour(2, 1)))}), 4)
        self.scrub(1)
        self.assertEqual(colour(1.3, 1.3), floor)

    def test_mouse_and_keyboard_play_step_and_scrub(self):
        last = self.record()["steps"]
        self.press(Keys.RIGHT, Keys.RIGHT, Keys.RIGHT, Keys.LEFT)
        self.assertEqual(self.step(), 2)
        self.press(Keys.END)
        self.find("#back").click()
        self.assertEqual(self.step(), last - 1)
        ActionChains(self.browser).click(self.find("#scrubber")).perform()
        self.assertAlmostEqual(self.step(), last / 2, delta=1)
        self.press(Keys.HOME, " ")
        eventually(lambda: self.step() > 0)
        self.find("#play").click()
        self.assertEqual(self.text("#play"), "Play")
        self.press("+", "+", "+", "+", "+", " ")
        self.assertEqual(self.find("#speed").get_property("value"), "1000")
        eventually(lambda: self.step() == last)

    def test_a_click_on_an_agent_shows_what_it_read_heard_and_lost(self):
        pair = changes(
            world={"size": 2},
            features=[{"nodes": [1]}],
            agents={"count": 2, "start": [[0, 0], [1, 1]], "state": 0},
            radio={"range": 2},
            faults=[{"kind": "partition", "groups": [[1]], "from": 1, "until": 2}],
        )
        self.record(*pair)
        self.point_at((0, 0), (2, 2)).click().perform()
        self.assertEqual(self.text("#agent-title"), "Agent 1")
        self.assertEqual(self.texts("#readings li"), ["0 1"])
        self.scrub(1)
        self.assertEqual(self.texts("#heard li"), ["0 from 2"])
        self.assertEqual(self.texts("#lost li"), ["1 from 2: partition", "1 to 2: partition"])

    def test_names_stay_text(self):
        name = "</script><b>x<!--<script>"
        covey("run", "paper", *changes(name=name), "--report", self.page)
        self.open()
        self.assertEqual(self.text("h1"), name)
        self.assertIn("covey run paper --seed 1 --set", self.text("#command"))
        self.assertEqual(self.texts("b"), [])
        covey("sweep", "paper", "--runs", 2, "--vary", f"name={name},y", "--report", self.page)
        self.open()
        self.assertEqual((self.text("h1"), self.texts("td")[0], self.texts("b")), (name, name, []))

    def test_a_cut_off_trace_gives_what_it_has(self):
        covey("run", "paper", *changes(goal__kind="none", max_steps=30_000), "--backend", "direct",
              "--trace", self.trace)  # fmt: skip
        os.truncate(self.trace, self.trace.stat().st_size // 2)
        self.assertIn("cut off", covey("report", self.trace, "-o", self.page).stderr)
        self.open()
        self.assertEqual(self.text("#outcome"), "cut off")
        self.press(Keys.END)
        self.assertEqual(self.agents(), steps(self.trace)[-1]["agents"])

    def test_runs_that_broke_have_reports_too(self):
        self.record(*changes(agents__params={"alpha": 1e300}, radio__range=9), status=1)
        self.press(Keys.END)
        self.assertIn("not finite", self.text("#notices"))
        self.record(*changes(agents__controller={"exec": ["false"]}), status=3)
        self.assertIn("no step to show", self.text("#notices"))

    def test_a_thousand_agents_fit_whole_and_a_longer_run_is_thinned(self):
        swarm = ["run", "paper", "--backend", "direct", "--report", self.page]
        swarm += changes(agents__count=1000, goal__kind="none", world__size=100)
        for more, thinned in ((changes(max_steps=2000, radio__range=1), False),
                              (changes(max_steps=4000, radio__range=4), True)):  # fmt: skip
            covey(*swarm, *more)
            self.assertLess(self.page.stat().st_size, 20_000_000)
            self.open()
            self.assertEqual("thinned" in self.text("#notices"), thinned)
            self.scrub(1001)
            self.assertEqual(self.step() == 1001, not thinned)

    def test_a_crowds_table_catches_up_with_the_scrubber(self):
        self.record(*changes(agents__count=400, world__size=40, goal__kind="none", max_steps=9))
        exported = steps(self.trace)
        for step in 3, 9, 5:
            self.scrub(step)
        eventually(lambda: self.agents() == exported[5]["agents"][:25])

    def test_a_phone_needs_no_sideways_scrolling(self):
        resize(self.browser, 375, 700, phone=True)
        self.record(*TROUBLE)
        self.assertEqual(self.js("return document.documentElement.scrollWidth"), 375)
        covey("sweep", "paper", "--runs", 9, "--vary", "agents.count=2..4", "--report", self.page)
        self.open()
        self.assertEqual(self.js("return document.documentElement.scrollWidth"), 375)

    def test_other_files_are_left_alone(self):
        notes = self.write("notes.html", "<!DOCTYPE html><p>mine")
        covey("run", "paper", "--report", notes, status=2)
        covey("run", "paper", "--report", self.trace, "--trace", self.trace, status=2)
        self.assertIn("no table", covey("report", notes, "-o", self.page, status=2).stderr)
        self.assertEqual(notes.read_text(), "<!DOCTYPE html><p>mine")
        self.assertEqual(sorted(self.folder.iterdir()), [notes])


class Studies(PageCase):
    def chart(self, title):
        return self.js(
            """const chart = Chart.getChart(document.querySelector(`[aria-label="${arguments[0]}"]`));
            return {axes: [chart.options.scales.x.title.text, chart.options.scales.y.title.text],
                    points: chart.data.datasets.map(set => set.data.map(p => [p.x, p.y]))}""",  # noqa: E501
            title,
        )

    def test_the_charts_hold_the_sweeps_figures(self):
        table = self.folder / "table.csv"
        keys = ["--vary", "world.size=5,8,10,12", "--vary", "agents.count=2..6"]
        cells = result("sweep", "paper", "--runs", 50, *keys, "--csv", table)["cells"]
        covey("report", table, "-o", self.page)
        self.open()
        chart = self.chart("Time against agents.count")
        self.assertEqual(chart["axes"], ["agents.count", "steps to consensus, mean ± sd"])
        self.assertEqual(chart["points"], [[[n + 2, cells[n]["mean"]] for n in range(5)]])
        Select(self.find("#choices select")).select_by_visible_text("8")
        self.assertEqual(
            self.chart("Time against agents.count")["points"][0][0][1], cells[5]["mean"]
        )
        self.assertEqual(self.chart("Heat map")["axes"], ["agents.count", "world.size"])
        *by_size, _, _ = self.chart("Time against density")["points"]
        self.assertEqual(sum(by_size, []), [[cell["density"], cell["mean"]] for cell in cells])
        [bins] = self.chart("Distribution in the chosen cell")["points"]
        self.assertEqual(sum(count for _, count in bins), 50)

    def test_values_in_one_unit_are_charted_as_numbers(self):
        ranges = "--vary", "radio.range=10m,1m..3m:2m"
        covey("sweep", "paper", "--runs", 5, *ranges, "--report", self.page)
        self.open()
        chart = self.chart("Time against radio.range")
        self.assertEqual(chart["axes"][0], "radio.range, m")
        self.assertEqual([x for x, _ in chart["points"][0]], [1, 3, 10])

    def test_a_table_in_a_legacy_code_page_gets_a_warning(self):
        table = self.folder / "table.csv"
        covey("sweep", "paper", "--runs", 1, "--vary", "name=é", "--csv", table)
        table.write_bytes(table.read_text().encode("cp1252"))
        self.assertIn("not UTF-8", covey("report", table).stderr)

    def test_a_sweeps_page_gives_the_command_that_repeats_it(self):
        words = ["paper", "--runs", 9, "--vary", "faults=[],[{kind: loss, p: 0.5}]"]
        cells = result("sweep", *words, *changes(seed=4), "--report", self.page)["cells"]
        self.open()
        self.assertEqual(result(*shlex.split(self.text("#command"))[1:])["cells"], cells)

    def test_a_chart_is_saved_as_an_image_and_missing_runs_are_told(self):
        covey("sweep", "paper", "--runs", 20, "--vary", "max_steps=0,90", "--report", self.page,
              status=1)  # fmt: skip
        self.open()
        self.assertIn("did not reach consensus", self.text("#notices"))
        download = {"behavior": "allow", "downloadPath": str(self.folder)}
        self.browser.execute_cdp_cmd("Browser.setDownloadBehavior", download)
        self.find("#charts button").click()
        image = self.folder / "time-against-max_steps.png"
        eventually(lambda: image.exists() and image.read_bytes().endswith(b"IEND\xaeB`\x82"))


if __name__ == "__main__":
    unittest.main()
