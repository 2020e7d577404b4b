"""What the tests of pages share."""

import json

from chromium import open_browser, resize
from harness import Case, eventually
from selenium import webdriver
from selenium.webdriver.common.by import By


class PageCase(Case):
    """Every test fails on a console error, and on a request to anywhere but the page's own."""

    @classmethod
    def setUpClass(cls):
        cls.browser = open_browser()
        cls.addClassCleanup(cls.browser.quit)

    def setUp(self):
        super().setUp()
        self.page = self.folder / "page.html"
        self.opened = ()
        self.browser.get("about:blank")
        self.browser.get_log("performance")
        self.browser.get_log("browser")
        resize(self.browser, 1366, 768)

    def tearDown(self):
        self.assertEqual(self.browser.get_log("browser"), [])
        for entry in self.browser.get_log("performance"):
            event = json.loads(entry["message"])["message"]
            if event["method"] == "Network.requestWillBeSent":
                url = event["params"]["request"]["url"]
                self.assertTrue(url.startswith(("data:", *self.opened)), url)

    def open(self, url=None):
        url = url or self.page.as_uri()
        self.opened += (url,)
        self.browser.get(url)
        eventually(lambda: self.js("return document.body.dataset.ready"))

    def js(self, code, *values):
        return self.browser.execute_script(code, *values)

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        code = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
        return self.js(code, selector)

    def text(self, selector):
        return "\n".join(self.texts(selector))

    def press(self, *keys):
        webdriver.ActionChains(self.browser).send_keys(*keys).perform()

    def step(self):
        return int(self.find("#scrubber").get_property("value"))

    def scrub(self, step):
        self.js(
            "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input'))",
            self.find("#scrubber"),
            step,
        )

    def offset(self, cell, grid):
        """Of a cell's centre from the map's, in pixels."""
        size = self.find("#map").size
        scale = min((size["width"] - 12) / grid[0], (size["height"] - 12) / grid[1])
        return [round((at + 0.5 - side / 2) * scale) for at, side in zip(cell, grid, strict=True)]

    def point_at(self, cell, grid, actions=None):
        actions = actions or webdriver.ActionChains(self.browser, duration=0)
        return actions.move_to_element_with_offset(self.find("#map"), *self.offset(cell, grid))

    def colour_at(self, cell, grid):
        code = """const [map, [x, y]] = arguments;
            const pen = document.createElement('canvas').getContext('2d');
            pen.drawImage(map, -(map.width >> 1) - x, -(map.height >> 1) - y);
            return [...pen.getImageData(0, 0, 1, 1).data].slice(0, 3)"""
        return self.js(code, self.find("#map"), self.offset(cell, grid))

    def agents(self):
        """The table's rows, as `covey export` would give them."""
        rows = self.js(
            """return [...document.querySelectorAll('#agents tbody tr')].map(row =>
                [...row.cells].map(cell => cell.firstElementChild ? cell.firstElementChild.title
                                                                  : cell.textContent))"""
        )
        return [
            {
                "id": int(number),
                "cell": json.loads(cell),
                "state": [float(state)],
                "heard": [int(sender) for sender in heard.split()],
                "up": status != "crashed",
            }
            for number, cell, state, status, heard in rows
        ]
