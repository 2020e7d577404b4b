import {CROWD, brief, byId, element, shade, table, tableRow, whole} from "./dom.js";
import {FLIGHT_TITLES, cameraFigure, collisionTexts, flightEntries} from "./flight_view.js";
import {CRASHED, DELIVERED, DROPPED, STATUSES, eachLink} from "./snapshots.js";

const MOST_ROWS = 25;
const MOST_ENTRIES = 40;

const WHY_LOST = {
  link_drop: "link failed",
  partition: "partition",
  jam: "jammed",
  distance: "too far",
  loss: "random loss",
  burst_loss: "burst loss",
  bandwidth: "queue full",
  crash: "receiver crashed",
  stopped: "receiver stopped",
  overflow: "inbox full",
};

/** A table of the agents at the shown step, or the diary of the selected one. */
export class AgentPanel {
  constructor(replay, seek) {
    this.replay = replay;
    this.seek = seek;
    this.diary = null;
    this.timer = null;
    byId("agent").max = replay.setup.agents;
    byId("agent").oninput = (event) => replay.select(event.target.valueAsNumber - 1);
    byId("all-agents").onclick = () => replay.select(null);
    replay.on("choice", () => this.follow());
    replay.on("snapshot", () => this.refresh());
  }

  /** Beside a crowded map, laying out the table at every picture would halve the frame rate. */
  refresh() {
    if (this.replay.setup.agents <= CROWD || this.replay.selected !== null) return this.draw();
    this.timer = this.timer || setTimeout(() => this.draw(), 250);
  }

  /** Brings the selected agent's diary up to the last snapshot. */
  follow() {
    const {selected, snapshots, setup} = this.replay;
    byId("all-agents").hidden = selected === null;
    if (document.activeElement !== byId("agent"))
      byId("agent").value = selected === null ? "" : selected + 1;
    if (!this.diary || this.diary.agent !== selected) {
      this.diary = {agent: selected, until: 0, Readings: [], Heard: [], Lost: [], Collisions: []};
    }
    const {diary} = this;
    for (const snapshot of selected === null ? [] :
                                               snapshots.filter(({step}) => step >= diary.until)) {
      const {step} = snapshot;
      for (const {feature, value} of snapshot.readings.filter(({agent}) => agent === selected)) {
        diary.Readings.push({
          step,
          text: brief(value) + (setup.features.length > 1 ? ` of feature ${feature}` : "")
        });
      }
      eachLink(snapshot, (from, to, kind) => {
        if (kind === DELIVERED && to === selected)
          diary.Heard.push({step, text: `from ${from + 1}`});
        if (kind >= DROPPED && (from === selected || to === selected)) {
          const way = to === selected ? `from ${from + 1}` : `to ${to + 1}`;
          diary.Lost.push({step, text: `${way}: ${WHY_LOST[setup.causes[kind - DROPPED]]}`});
        }
      });
      for (const text of snapshot.flights ? collisionTexts(snapshot.flights[selected]) : []) {
        diary.Collisions.push({step, text});
      }
      diary.until = step + 1;
    }
    this.range = this.replay.colourRange();
  }

  draw() {
    clearTimeout(this.timer);
    this.timer = null;
    const {selected, setup} = this.replay;
    const all = Array.from({length: Math.min(setup.agents, MOST_ROWS)}, (_, agent) => agent);
    const some = setup.agents > MOST_ROWS ? `Agents 1 to ${MOST_ROWS}` : "Agents";
    byId("agent-title").textContent =
        selected === null ? `${some}: click one, here or on the map` : `Agent ${selected + 1}`;
    const rows = (selected === null ? all : [selected]).map((agent) => this.row(agent));
    const {flights} = this.replay.snapshot;
    const titles = ["agent", "cell", "state", "status", "heard", ...(flights ? FLIGHT_TITLES : [])];
    const parts = [table(titles, rows)];
    if (selected !== null) {
      const lists = [
        "Readings", "Heard", "Lost", ...(this.diary.Collisions.length > 0 ? ["Collisions"] : [])
      ];
      const camera = flights ? [cameraFigure(flights[selected], setup.physics.camera)] : [];
      parts.push(element(
          "div", {className: "diary"}, ...camera, ...lists.map((title) => this.list(title))));
    }
    byId("agents").replaceChildren(...parts);
  }

  row(agent) {
    const {replay, range} = this;
    const heard = [];
    eachLink(
        replay.snapshot,
        (from, to, kind) => kind === DELIVERED && to === agent && heard.push(from + 1));
    const status = replay.snapshot.status[agent];
    const swatch = element("i", {className: "swatch state"});
    swatch.style.background = status === CRASHED ?
        "#d9dee6" :
        shade((replay.state(agent) - range[0]) / (range[1] - range[0]));
    const state = element("span", {title: replay.state(agent)}, brief(replay.state(agent)), swatch);
    // A click would miss, since rows are replaced while the run plays.
    const onpointerdown = (event) => event.pointerType === "mouse" && replay.select(agent);
    return tableRow({onpointerdown, onclick: () => replay.select(agent)}, [
      agent + 1, `[${replay.cell(agent).join(", ")}]`, state, STATUSES[status], heard.join(" "),
      ...(replay.snapshot.flights ? flightEntries(replay.snapshot.flights[agent]) : [])
    ]);
  }

  /** Up to the shown step, the latest first. */
  list(title) {
    const past = this.diary[title].filter(({step}) => step <= this.replay.snapshot.step);
    const entries = past.slice(-MOST_ENTRIES)
                        .reverse()
                        .map(
                            ({step, text}) => element(
                                "li", {onclick: () => this.seek(step), title: `Go to step ${step}`},
                                element("b", {}, step), " ", text));
    return element(
        "div", {}, element("h3", {}, `${title}: ${whole(past.length)}`),
        element("ol", {id: title.toLowerCase()}, ...entries));
  }
}
