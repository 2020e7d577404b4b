import {byId, counted, element} from "./dom.js";

function windowText({from, until, seconds}) {
  const [start, end] =
      seconds ? seconds.map((time) => `${time.toFixed(3)} s`) : [`step ${from}`, until];
  if (until === undefined) return `from ${start}`;
  return start === end ? `at ${start}` : `from ${start} until ${end}`;
}

/** A lane for each fault, under the scrubber and to its scale. */
export class Timeline {
  constructor(replay, seek) {
    this.replay = replay;
    this.seek = seek;
    this.heal = null;  // Takes a fault's number, while a live run goes on.
    this.lanes = [];
    replay.on("data", () => this.draw());
    replay.on("snapshot", () => this.mark());
  }

  share(step) {
    return Math.min(step / Math.max(this.replay.lastStep, 1), 1) * 100;
  }

  addLane(index) {
    const span = element("div", {className: "span"});
    const track = element("div", {className: "track"}, span, element("div", {className: "cursor"}));
    track.onclick = (event) => {
      const box = track.getBoundingClientRect();
      this.seek(((event.clientX - box.left) / box.width) * this.replay.lastStep);
    };
    const [name, hits] = [element("span"), element("span")];
    const heal = element("button", {onclick: () => this.heal(index)}, "Heal");
    const row = element("div", {className: "lane"}, name, track, element("span", {}, hits, heal));
    byId("faults").append(row);
    this.lanes.push({row, name, span, hits, heal});
  }

  draw() {
    this.replay.details.faults.forEach((fault, index) => {
      if (index === this.lanes.length) this.addLane(index);
      const {row, name, span, hits, heal} = this.lanes[index];
      const ends = fault.until !== undefined;
      row.title = fault.yaml;
      name.textContent = `${fault.kind}, ${windowText(fault)}`;
      span.hidden = fault.from > this.replay.lastStep || (fault.until <= fault.from && !fault.hits);
      span.style.left = `${this.share(fault.from)}%`;
      span.style.right = `${ends ? 100 - this.share(fault.until) : 0}%`;
      hits.textContent = fault.hits === undefined ? "" : counted(fault.hits, "hit");
      heal.hidden = !this.heal || fault.until <= Math.max(this.replay.lastStep + 2, fault.from);
    });
  }

  mark() {
    const {details, snapshot} = this.replay;
    byId("faults").style.setProperty("--now", `${this.share(snapshot.step)}%`);
    details.faults.forEach(
        (fault, index) =>
            this.lanes[index].row.classList.toggle("active", this.replay.isActive(fault)));
  }
}
