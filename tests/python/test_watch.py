import http.client
import json
import re
import signal
import socket
import unittest
from urllib.parse import urlsplit

from browser import PageCase
from harness import COVEY, ENDLESS, Case, await_line, changes, covey, eventually, result, steps

PAIR = changes(world__size=3, radio__range=9, agents={"count": 2, "start": [[0, 0], [2, 2]]})


def watch(case, *words):
    run = case.start(COVEY, "run", "paper", "--watch", "--json", *words)
    return run, await_line(run, "watch the run at ")


class Watching(PageCase):
    def dropped(self):
        return int(re.search(r"(\d+) dropped", self.text("#facts").replace(",", ""))[1])

    def pause(self):
        self.find("#play").click()
        eventually(lambda: self.text("#outcome") == "live, paused")

    def interrupt(self, run):
        run.send_signal(signal.SIGINT)
        summary = self.finish(run, 130)
        steps = summary["steps"]
        moment = f"{steps / 10:g} s" if "exits" in summary else f"step {steps}"
        eventually(lambda: self.text("#outcome") == f"interrupted at {moment}")
        return summary

    def test_a_jam_drops_messages_and_the_trace_replays(self):
        run, url = watch(self, *PAIR, *ENDLESS, "--trace", self.trace, "--backend", "processes")
        self.open(url)
        eventually(lambda: self.step() > 1)
        self.assertEqual(self.dropped(), 0)
        self.find("[data-mode=jam]").click()
        self.point_at(
            (2, 2), (3, 3), self.point_at((0, 0), (3, 3)).click_and_hold()
        ).release().perform()
        eventually(lambda: "0 delivered · 2 dropped" in self.text("#now"))
        self.find("#heal").click()
        eventually(lambda: "2 delivered · 0 dropped" in self.text("#now"))
        summary = self.interrupt(run)
        self.assertEqual(summary["messages"]["dropped_by"], {"jam": self.dropped()})
        self.assertEqual(self.text("#command"), f"covey replay {self.trace}")
        self.assertEqual(self.agents(), steps(self.trace)[-1]["agents"])
        replay = result("replay", self.trace)
        self.assertEqual((replay["matches"], replay["digest"]), (True, summary["digest"]))
        lane = self.text("#faults")
        self.assertIn("jam, from step", lane)
        covey("report", self.trace, "-o", self.page)
        self.open()
        self.assertEqual(self.text("#faults"), lane)

    def test_programs_in_virtual_time_can_be_watched_and_jammed(self):
        pinger = {"count": 2, "command": ["ping", "-q", "-i", "0.05", "agent-1"]}
        scenario = self.write("s.json", json.dumps({"agents": pinger, "duration": "100h"}))
        run = self.start(COVEY, "run", scenario, "--watch", "--json", "--trace", self.trace)
        self.open(await_line(run, "watch the run at "))
        eventually(lambda: self.step() > 1)
        self.find("[data-mode=jam]").click()
        self.point_at((0, 0), (1, 1)).click().perform()
        eventually(lambda: self.dropped() > 0)
        summary = self.interrupt(run)
        self.assertEqual(result("replay", self.trace, "--allow-exec")["digest"], summary["digest"])

    def test_pause_step_cut_and_crash(self):
        run, url = watch(self, *PAIR, *ENDLESS, *changes(world__capacity=1))
        self.open(url)
        eventually(lambda: self.step() > 0)
        self.pause()

        def take_step():
            before = self.step()
            self.find("#forward").click()
            eventually(lambda: self.step() > before)
            self.assertEqual(self.step(), before + 1)

        def inject(mode, count):
            faults = len(self.texts("#faults .lane"))
            self.find(f"[data-mode={mode}]").click()
            for agent in self.agents()[:count]:
                self.point_at(agent["cell"], (3, 3)).click().perform()
            eventually(lambda: len(self.texts("#faults .lane")) > faults)
            take_step()

        inject("cut", 2)
        self.assertIn("2 dropped", self.text("#now"))
        inject("crash", 1)
        self.assertEqual([agent["up"] for agent in self.agents()], [False, True])
        self.find("#faults .lane:last-child button").click()
        eventually(lambda: "until" in self.text("#faults"))
        take_step()
        self.assertEqual([agent["up"] for agent in self.agents()], [True, True])
        kinds = [fault["kind"] for fault in self.interrupt(run)["faults"]]
        self.assertEqual(kinds, ["partition", "crash"])

    def test_a_run_goes_on_when_the_page_that_paused_it_is_closed(self):
        run, url = watch(self, *changes(goal__kind="none", max_steps=2), "--pace", "1m")
        self.open(url)
        self.js("fetch('pause', {method: 'POST', body: '0'})")
        eventually(lambda: self.text("#outcome") == "live, paused")
        self.browser.get("about:blank")
        self.assertEqual(self.finish(run)["outcome"], "completed")


class Guards(Case):
    def ask(self, url, method, path, body=None, **headers):
        connection = http.client.HTTPConnection(urlsplit(url).netloc)
        self.addCleanup(connection.close)
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode()

    def test_only_its_own_page_can_drive_a_run(self):
        run, url = watch(self, *ENDLESS)
        own, host = urlsplit(url).path, urlsplit(url).netloc
        crash = "{kind: crash, agents: 1}"
        for path, headers in (
            ("/add", {}),
            ("/" + "0" * 32 + "/add", {}),
            (own + "add", {"Origin": "http://other.example"}),
            (own + "add", {"Origin": "null"}),
            (own + "add", {"Host": "other.example:" + host.split(":")[1]}),
        ):
            self.assertEqual(self.ask(url, "POST", path, crash, **headers)[0], 403)
        self.assertEqual(self.ask(url, "GET", "/")[0], 403)
        self.assertEqual(self.ask(url, "GET", own + "add", crash)[0], 404)
        self.assertIn(
            "from 1 to 5", self.ask(url, "POST", own + "add", "{kind: crash, agents: 9}")[1]
        )
        self.assertEqual(
            self.ask(url, "POST", own + "add", crash, Origin=f"http://{host}"), (200, "")
        )
        self.assertEqual(
            len(json.loads(self.ask(url, "GET", own + "news/0/0")[1])["story"]["faults"]), 1
        )
        run.send_signal(signal.SIGINT)
        self.assertEqual(len(self.finish(run, 130)["faults"]), 1)

    def test_clients_that_never_read_hold_nothing_up(self):
        run, url = watch(self, "--pace", "1m")
        address = urlsplit(url)
        request = f"GET {address.path} HTTP/1.1\r\nHost: {address.netloc}\r\n\r\n".encode()
        for count in [50, 0] * 40:
            client = self.enterContext(socket.create_connection((address.hostname, address.port)))
            client.sendall(request * count)
        self.ask(url, "POST", address.path + "play", "0")
        self.assertEqual(self.finish(run)["digest"], result("run", "paper")["digest"])


if __name__ == "__main__":
    unittest.main()
