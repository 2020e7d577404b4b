"""A failure's story, as text and in a real browser."""

import itertools
import os
import re
import sys
import unittest
from pathlib import Path

from browser import PageCase
from harness import COVEY, ROOT, call, covey, eventually, result
from hunt_harness import BUGS, PROTOCOLS, HuntCase
from robot_harness import IDLE, python, shell

FLEET = ROOT / "tests/programs/stories/fleet.py"
SHOTS = os.environ.get("COVEY_SCREENSHOTS")
DNS_QUERY = r"b'\0\7\1\0\0\1\0\0\0\0\0\0\4dock\5fleet\0\0\1\0\1'"


class StoryCase(HuntCase):
    def fleet(self, count):
        """The answer of the last but one is lost."""
        places = [[3 + 6 * (n % 10), 3 + 4 * (n // 10)] for n in range(count - 1)]
        run = {"command": ["python3", "-S", str(FLEET)], "mobility": "still"}
        loss = {"kind": "loss", "p": 1, "agents": [count - 1], "match": {"contains": "done"}}
        return self.scenario(
            {"name": "boss", "count": 1, "start": [0, 0], **run},
            {"name": "forklift", "count": count - 1, "start": places, **run},
            duration="4s",
            world={"width": 62, "height": 44},
            radio={"range": 99},
            expect={"at_most_once": r"EXECUTED (\S+)"},
            faults=[loss],
        )

    def events(self, file, *words, **settings):
        return result("explain", file, *words, **settings)["events"]


class Text(StoryCase):
    def test_it_tells_what_was_lost_what_differs_and_what_broke(self):
        file = self.fleet(9)
        story = result("explain", file)
        self.assertEqual(story["involved"], ["forklift-7", "forklift-8", "boss"])
        events = story["events"]
        self.assertEqual(sorted(events, key=lambda event: event["time"]), events)
        turn = [event["kind"] for event in events].index("parting")
        self.assertEqual({event["mark"] for event in events[:turn]}, {"same"})
        self.assertEqual(
            [event["kind"] for event in events[turn + 1 : turn + 3]], ["fault", "lost"]
        )
        self.assertEqual(
            (events[turn + 2]["carried"], events[turn + 2]["note"]),
            ("done o4", "Why: a loss fault. The same was not sent again."),
        )
        added = [e["text"] for e in events if (e["kind"], e["mark"]) == ("line", "added")]
        self.assertEqual(added[:2], ["dispatch o4 to 9", "EXECUTED o4 <b>now</b></script>"])
        self.assertEqual([e["agent"] for e in events if e["quoted"]], story["involved"][:2])
        self.assertLess(len(events), len(self.events(file, "--all")) / 3)

        found = covey("explain", file, "--search", "O2", "--agents", "forklift-3").stdout
        self.assertEqual(len(re.findall(r"(?:order|done|EXECUTED) o[0-3]", found)), 3, found)
        self.assertNotRegex(found, "\x1b|x1b")
        self.assertIn("it has boss and", covey("explain", file, "--agents", "bos", status=2).stderr)
        self.assertIn(
            "does not fail", covey("explain", file, "--set", "faults=[]", status=1).stderr
        )

    def test_a_lost_segment_tells_when_the_capture_has_it_again(self):
        talker = shell("sleep 0.5; echo 'stop the belt' | socat -u - TCP:agent-2:7000")
        loss = {"kind": "loss", "p": 1, "match": {"contains": "belt"}, "nth": "1..2"}
        listener = shell("socat -u TCP-LISTEN:7000 -")
        file = self.scenario(
            talker, listener, duration="4s", faults=[loss], expect={"never_prints": "stop"}
        )
        capture = self.folder / "run.pcapng"
        self.run_file(file, "--pcap", capture, status=1)
        sent = 'tcp contains "belt" && frame.packet_flags_direction == 2'
        times = call("tshark", "-r", capture, "-Y", sent, "-T", "fields", "-e", "frame.time_epoch")
        _, second, third = map(float, times.stdout.split())
        lost = next(event for event in self.events(file) if event["kind"] == "lost")
        self.assertEqual(lost["carried"], "stop the belt")
        self.assertIn(
            f"at {second:.3f} s and {third:.3f} s, and the last got through", lost["note"]
        )

    def test_dns_rtps_and_mavlink_have_their_own_words(self):
        os.environ["PATH"] = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
        sender = python(f"""
            import socket
            from pymavlink.dialects.v20.standard import MAVLink
            link, radio = MAVLink(None), socket.socket(type=socket.SOCK_DGRAM)
            radio.sendto({DNS_QUERY}, ("agent-2", 53))
            radio.sendto(link.heartbeat_encode(0, 0, 0, 0, 0).pack(link), ("agent-2", 15001))
            radio.sendto(b"a protocol of our own", ("agent-2", 123))
        """)
        sender["command"][0] = sys.executable
        dds = [{"count": 1, "command": ["ddsperf", role]} for role in ("ping", "pong")]
        dds[0]["command"].append("5Hz")
        file = self.scenario(sender, *dds, duration="2s", expect={"all_print": "never"})
        names = "\n".join({event["text"] for event in self.events(file, "--all")})
        for words in (
            r"DNS query \S+ A dock.fleet",
            "MAVLink HEARTBEAT",
            r"RTPS DATA\(p\)",
            "RTPS DATA.* DDSPerf",
            "UDP datagram on port 123",
        ):
            self.assertRegex(names, words)

    def test_tshark_changes_a_hunts_words_and_not_what_it_finds(self):
        asker = python(f"""
            import socket
            radio = socket.socket(type=socket.SOCK_DGRAM)
            radio.settimeout(1)
            radio.sendto({DNS_QUERY}, ("agent-2", 53))
            radio.recv(99)
        """)
        echo = python("""
            import socket
            radio = socket.socket(type=socket.SOCK_DGRAM)
            radio.bind(("", 53))
            radio.sendto(*radio.recvfrom(99))
        """)
        asker["command"][2] = "import time; time.sleep(0.3)" + asker["command"][2]
        file = self.scenario(asker, echo, duration="3s", hunt={"kinds": ["loss"]})
        named = self.hunt(file)["failure"]
        bare = self.hunt(file, program=("env", "PATH=/nowhere", COVEY))["failure"]
        self.assertRegex(named["sentence"], r"the UDP datagram \(DNS query \S+ A dock.fleet\) from")
        self.assertEqual(bare, named | {"sentence": re.sub(r" \(DNS.*?\)", "", named["sentence"])})
        self.assertIn("apt install tshark", self.out.with_suffix(".html").read_text())

    def test_a_fault_that_waits_for_a_line_does_not_part_the_runs_before_it(self):
        robot = python("""
            import os, time
            print("up", [os.getppid() for _ in range(50)][0])
            for word in "one", "two":
                [time.monotonic() for _ in range(50)], time.sleep(0.3), print(word)
        """)
        crash = {"kind": "crash", "when": {"prints": "one"}}
        file = self.scenario(robot, duration="1s", faults=[crash], expect={"all_print": "two"})
        [parting] = [event for event in self.events(file) if event["kind"] == "parting"]
        self.assertGreater(parting["time"], 0.3)

    def test_controllers_have_a_story_in_steps(self):
        self.hunt(BUGS / "late_award.yaml", program=[PROTOCOLS])
        told = call(PROTOCOLS, "explain", self.out).stdout
        for part in "FAULT", "parts from", "VIOLATION", r"agent \d -> agent \d":
            self.assertRegex(told, rf"step \d+ .*{part}")


class Page(StoryCase, PageCase):
    LABELS = """return [...document.querySelectorAll(arguments[0])]
        .map(e => e.getBoundingClientRect()).filter(box => box.width > 0)
        .map(box => [box.left, box.top + 2, box.right, box.bottom - 2])"""
    HEADS = """return [...document.querySelectorAll('#conversation .heads button')]
        .filter(e => !e.hidden).sort((a, b) => a.offsetLeft - b.offsetLeft)
        .map(e => e.textContent)"""
    MAP_LABELS = """const boxes = [], pen = document.getElementById('map').getContext('2d');
        pen.fillText = (text) => {
          const {a, e, f} = pen.getTransform(), half = a * pen.measureText(text).width / 2;
          if (/[a-z]/.test(text)) boxes.push([e - half, f - 5, e + half, f + 5, text]);
        };
        document.getElementById('zoom-out').click();
        delete pen.fillText;
        document.getElementById('zoom-out').click();
        return boxes"""

    def assertApart(self, boxes, least):
        self.assertGreaterEqual(len(boxes), least)
        for a, b in itertools.combinations(boxes, 2):
            self.assertTrue(a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1], (a, b))

    def shoot(self, name):
        if SHOTS:
            self.browser.save_screenshot(f"{SHOTS}/{name}.png")

    def test_with_nine_robots_and_with_a_hundred(self):
        for count in 9, 100:
            covey("explain", self.fleet(count), "--report", self.page, timeout=300)
            self.open()
            if SHOTS:
                print(count, "robots:", self.js("return performance.now()"), "ms to open")
            culprits = [f"forklift-{count - 2}", f"forklift-{count - 1}"]
            self.assertGreater(self.find("#story").size["width"], 1250)
            self.assertRegex(self.text("#outcome"), r"violation at [\d.]+ s")
            self.assertEqual(self.texts("#story .quoted .who"), culprits)
            self.assertEqual(
                self.texts("#story .quoted .text")[0], "EXECUTED o4 <b>now</b></script>"
            )
            self.assertIn("<img src=x", self.text("#story q"))
            self.assertEqual(self.texts("#story img, #story .what b"), [])
            self.shoot(f"story-{count}")

            shown = len(self.texts("#story .event"))
            self.find("#story .fold").click()
            self.assertGreater(len(self.texts("#story .event")), shown)
            self.find("#focus button").click()
            self.assertApart(self.js(self.LABELS, "#story > *")[:99], 30)
            self.find("#search").send_keys("EXECUTED o2")
            self.assertEqual(self.texts("#story .printed-text .who"), ["forklift-3"])
            self.assertEqual(self.text("#found"), "1 event found")

            self.find("#show-conversation").click()
            for focus, spacing in itertools.product((1, 2), ("time", "events")):
                self.find(f"#focus button:nth-child({focus})").click()
                self.find(f"#spacing [value={spacing}]").click()
                # The browser has the diagram drawn only once it has given it a size.
                labels = eventually(lambda: self.js(self.LABELS, "#conversation svg text"))
                self.assertApart(labels, 8)
                self.assertApart(self.js(self.LABELS, "#conversation .heads button"), 3)
                heads = self.js(self.HEADS)
                self.assertEqual(heads[:3], [*culprits, "boss"])
                self.shoot(f"conversation-{count}-{focus}-{spacing}")
            self.assertIn("done o4", self.text("#conversation .dropped text"))

            self.find("#show-map").click()
            labels = eventually(lambda: self.js(self.MAP_LABELS))
            self.assertApart(labels, 9)
            self.assertLessEqual({*culprits, "boss"}, {label[4] for label in labels})
            self.shoot(f"map-{count}")

    def test_a_sweep_charts_a_pooled_p99(self):
        pings = shell(
            "for n in $(seq 9); do echo ask $n; ping -c1 -i0.1 -w2 agent-2; echo got $n; done"
        )
        metrics = {"wait": {"from": r"ask (\d)", "to": r"got (\d)"}}
        file = self.scenario(pings, IDLE, duration="9s", metrics=metrics, radio={"loss": 0})
        cells = result(
            "sweep", file, "--vary", "radio.loss=0,0.3", "--runs", 3, "--report", self.page
        )["cells"]
        self.open()
        self.assertEqual(self.texts("#charts h2")[0], "wait p99 against radio.loss")
        drawn = self.js(
            "return Object.values(Chart.instances)[0].data.datasets[0].data.map(p => p.y)"
        )
        self.assertEqual(drawn, [cell["metrics"]["wait"]["p99"] for cell in cells])
        self.assertGreater(drawn[1], 10 * drawn[0])
        self.shoot("sweep")


if __name__ == "__main__":
    unittest.main()
