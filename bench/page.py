"""Times a large replay page in headless Chromium: page.py COVEY."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from chromium import open_browser, resize

SWARM = ["agents.count=1000", "world.size=100", "radio={range: 1, loss: 0.2}"]
LENGTH = ["goal.kind=none", "max_steps=2000"]

AWAIT_PICTURE = """const done = arguments[0];
    const look = () => requestAnimationFrame(document.body.dataset.ready ? done : look);
    look();"""

SCRUB = """const [done, scrubber] = [arguments[0], document.getElementById("scrubber")];
    const start = performance.now();
    const show = (frame) => {
      if (frame === 100) return done(1000 * frame / (performance.now() - start));
      scrubber.value = 20 * frame + 1;
      scrubber.dispatchEvent(new Event("input"));
      requestAnimationFrame(() => show(frame + 1));
    };
    show(0);"""


def spread(values: list[float], unit: str) -> str:
    return f"{statistics.median(values):.1f} {unit} ({min(values):.1f} to {max(values):.1f})"


def main(covey: str) -> None:
    with tempfile.TemporaryDirectory() as folder, open_browser() as browser:
        page = Path(folder) / "run.html"
        changes = [f"--set={change}" for change in SWARM + LENGTH]
        run = [covey, "run", "paper", "--backend=direct", f"--report={page}", *changes]
        subprocess.run(run, check=True, stdout=subprocess.DEVNULL)
        resize(browser, 1366, 768)
        seconds: list[float] = []
        rates: list[float] = []
        for _ in range(5):
            browser.get("about:blank")
            start = time.monotonic()
            browser.get(page.as_uri())
            browser.execute_async_script(AWAIT_PICTURE)
            seconds.append(time.monotonic() - start)
            rates.append(browser.execute_async_script(SCRUB))
        print(f"a page of 1,000 agents and 2,000 steps: {page.stat().st_size / 1e6:.1f} MB")
        print(f"  opens in {spread(seconds, 's')}, and scrubs at {spread(rates, 'frames/s')}")


if __name__ == "__main__":
    main(sys.argv[1])
