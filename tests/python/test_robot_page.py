"""Robots on the page."""

import unittest

from browser import PageCase
from harness import covey
from robot_harness import IDLE, RobotCase, shell


class RobotPage(PageCase, RobotCase):
    def test_it_has_the_output_with_times_and_each_links_frames_by_protocol_and_port(self):
        script = """
            echo '<b>hello</b>'; await_step 5
            ping -q -c 40 -i 0.002 -W 0.3 agent-2 > /dev/null
            echo secret | socat -u - UDP:agent-2:7946
            sleep 0.3; exit 4
        """
        loss = {"kind": "loss", "p": 0.5, "agents": [2], "one_way": True}
        words = "--trace", self.trace, "--report", self.page
        run = self.run_robots(shell(script), IDLE, faults=[loss], words=words, status=1)
        lost = run["messages"]["dropped"]
        for _ in "from the run", "from its trace":
            self.open()
            self.find("#show-output").click()
            lines = [line for line in self.texts(".printed") if "agent 1" in line]
            self.assertRegex(lines[0], r"^\d\.\d{3} sagent 1<b>hello</b>$")
            self.assertTrue(lines[1].endswith("exited with status 4"), lines)
            self.find("#show-traffic").click()
            cells = self.texts("#traffic td")
            self.assertEqual(
                [cells[at : at + 7] for at in range(0, len(cells), 7)],
                [
                    ["1 → 2", "all", "41", "3,969", "41", "0", "0.0%"],
                    ["", "ICMP", "40", "3,920", "40", "0", "0.0%"],
                    ["", "UDP 7946", "1", "49", "1", "0", "0.0%"],
                    ["2 → 1", "ICMP", "41", "3,997", str(41 - lost), str(lost), f"{lost / 41:.1%}"],
                ],
            )
            self.find("#show-conversation").click()
            self.js("""[...document.querySelectorAll("g.message")]
                .find(arrow => arrow.textContent.includes("UDP 7946")).onclick()""")
            self.assertRegex(self.text("#message"), r"198.18.0.1:\d+ > 198.18.0.2:7946.*\nsecret")
            covey("report", self.trace, "-o", self.page)

    def test_it_shows_names(self):
        robots = shell("ping -c 1 base", name="scout", count=2), {**IDLE, "name": "base"}
        self.run_robots(*robots, words=["--report", self.page], clock={"virtual": "100ms"})
        self.open()
        self.assertTrue(any("scout-2PING base" in line for line in self.texts(".printed")))
        self.assertIn("scout-1", self.text("#agents"))
        self.find("#show-traffic").click()
        self.assertIn("scout-2 → base", self.texts("#traffic td"))

    def test_a_trace_without_payloads_still_names_its_frames(self):
        sender = shell("echo secret | socat -u - UDP6:agent-2:53; sleep 0.3")
        self.run_robots(sender, IDLE, words=("--trace", self.trace, "--no-payloads"))
        covey("report", self.trace, "-o", self.page)
        self.open()
        self.find("#show-conversation").click()
        self.js('document.querySelector("g.message").onclick()')
        self.assertRegex(self.text("#message"), r"> \[fd63:6f76:6579::2\]:53, 69 bytes\n$")


if __name__ == "__main__":
    unittest.main()
